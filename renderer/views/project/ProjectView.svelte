<script lang="ts"></script>

<h1>Project</h1>
