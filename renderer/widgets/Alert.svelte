<!-- Says what went wrong, beside the controls that can put it right. It draws nothing without a message. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import Callout from './Callout.svelte';
  import Sentence from './Sentence.svelte';

  interface Props {
    message: string | null | undefined;
    tone?: 'warning' | 'danger';
    actions?: Snippet;
  }

  const { message, tone = 'danger', actions }: Props = $props();
</script>

{#if message}
  <Callout {tone} {actions}>
    <span class="wrap" role="alert"><Sentence text={message} /></span>
  </Callout>
{/if}
