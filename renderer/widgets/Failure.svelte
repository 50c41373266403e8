<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import Empty from './Empty.svelte';
  import Sentence from './Sentence.svelte';

  const { message, onRetry }: { message: string; onRetry?: () => void } = $props();
</script>

<Empty icon={CircleAlert} title="This cannot be shown">
  <span role="alert"><Sentence text={message} /></span>
  {#snippet actions()}{#if onRetry}<button class="button" onclick={onRetry}>
        Try again
      </button>{/if}{/snippet}
</Empty>
