<!-- Says what went wrong, beside the controls that can put it right. It draws nothing without a message. -->
<script lang="ts">
  import Callout from './Callout.svelte';
  import Sentence from './Sentence.svelte';

  const {
    message,
    tone = 'danger',
  }: { message: string | null | undefined; tone?: 'warning' | 'danger' } = $props();
</script>

{#if message}
  <Callout {tone}><span class="wrap" role="alert"><Sentence text={message} /></span></Callout>
{/if}
