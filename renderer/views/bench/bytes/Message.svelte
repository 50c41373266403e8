<script lang="ts">
  import type { MessageReading } from '../../../../app/bench/bytes/inspect.ts';
  import { splitFields } from '../../../../app/firmware/tokens/log-fields.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import Badge from '../../../widgets/Badge.svelte';

  const { message }: { message: MessageReading } = $props();
  const candidates = $derived(
    message.certain ? message.candidates.slice(0, 1) : message.candidates,
  );
</script>

<section>
  <h2>Tokenized message</h2>
  <p class="row">
    <button
      class="mono link"
      title="Find it among the tokens"
      onclick={() => navigation.go('tokens', { search: message.token })}
    >
      {message.token}
    </button>
    {#if candidates.length === 0}
      <Badge>in no database</Badge>
    {:else if !message.certain}
      <Badge tone="warning">uncertain</Badge>
    {/if}
  </p>
  {#each candidates as { text, format, ok }, index (index)}
    <p class="wrap" title={format}>
      <code>{splitFields(text).message}</code>
      {#if !ok}<Badge tone="warning">does not fit</Badge>{/if}
    </p>
  {/each}
  {#each message.guesses as { format, text } (format)}
    <p class="row" title={text}>
      <Badge tone="warning">a guess</Badge><code class="muted nowrap">{format}</code><code
        class="clip"
      >
        {text}
      </code>
    </p>
  {/each}
</section>
