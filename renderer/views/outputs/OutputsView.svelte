<script lang="ts"></script>

<h1>Outputs</h1>
