<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import Empty from './Empty.svelte';

  const { message }: { message: string } = $props();
</script>

<Empty icon={CircleAlert} title="This cannot be shown"><span role="alert">{message}</span></Empty>
