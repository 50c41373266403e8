<!-- What can be said of a token that was not decoded for certain. -->
<script lang="ts">
  import type { UncertainToken } from '../../../app/bench/logs/explain.ts';
  import { fromBase64 } from '../../../app/firmware/tokens/base64.ts';
  import { tokenText } from '../../../app/firmware/tokens/database.ts';
  import { guessArguments, type FormatGuess } from '../../../app/firmware/tokens/guess.ts';
  import { TOKEN_BYTES } from '../../../app/firmware/tokens/token-scanner.ts';
  import { navigation } from '../../shell/navigation.svelte.ts';
  import { chooseFiles } from '../../shell/open-files.svelte.ts';
  import Badge from '../Badge.svelte';
  import Copyable from '../Copyable.svelte';
  import { visible } from './pieces.ts';

  const MAX_GUESSES = 8;
  /** Several times a device's usual buffer. Guessing runs in the page, so it must stay quick. */
  const MAX_GUESSED_BYTES = 256;

  const { doubt }: { doubt: UncertainToken } = $props();
  const base64 = $derived(doubt.base64);
  const bytes = $derived(fromBase64(base64 ?? '')!.subarray(TOKEN_BYTES));
  // Nearly any bytes can be read as many small integers, so the fewest arguments are likeliest.
  const bySimplicity = (a: FormatGuess, b: FormatGuess): number =>
    a.format.length - b.format.length;
  const guesses = $derived(
    bytes.length > 0 && bytes.length <= MAX_GUESSED_BYTES
      ? guessArguments(bytes).guesses.toSorted(bySimplicity).slice(0, MAX_GUESSES)
      : [],
  );
</script>

<p>
  Token <Copyable value={tokenText(doubt.token)} />
  {#if doubt.cause === 'unknown'}
    is in no database of the library.
    <button class="link" onclick={chooseFiles}>Add its ELF or database…</button>
  {:else if doubt.cause === 'collision'}
    stands for several strings, and nothing says which is meant.
  {:else}
    has a string that these arguments do not fit. The line is damaged, or from another build.
  {/if}
  {#if base64 !== null}
    <button class="link" onclick={() => navigation.go('bytes', { text: `$${base64}` })}>
      Inspect its bytes
    </button>
  {/if}
</p>
{#if doubt.candidates.length > 0}
  <ul aria-label="Candidates">
    {#each doubt.candidates as { message, format, ok, removed }, index (index)}
      <li title={format}>
        <span class="mono wrap">{visible(message)}</span>
        {#if !ok}<Badge tone="warning">does not fit</Badge>{/if}
        {#if removed}<Badge>removed {removed}</Badge>{/if}
      </li>
    {/each}
  </ul>
{/if}
{#if doubt.cause !== 'collision' && guesses.length > 0}
  <table aria-label="Guesses">
    <thead><tr><th>If its arguments are</th><th>they read</th></tr></thead>
    <tbody class="mono">
      {#each guesses as { format, text } (format)}
        <tr><td class="nowrap muted">{format}</td><td class="fill wrap">{visible(text)}</td></tr>
      {/each}
    </tbody>
  </table>
{:else if doubt.cause === 'unknown' && base64 !== null}
  <p class="muted">{bytes.length > 0 ? 'No guess fits its arguments.' : 'It has no arguments.'}</p>
{/if}

<style>
  .link {
    margin-left: 8px;
  }
  li {
    padding: 2px 0 2px 8px;
    border-left: 2px solid var(--border-strong);
  }
  th,
  td {
    padding-block: 2px;
  }
</style>
