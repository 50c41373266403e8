<script lang="ts"></script>

<h1>Flash</h1>
