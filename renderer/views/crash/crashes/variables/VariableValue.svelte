<script lang="ts">
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import { STATE_WORDS, type Variable } from '../../../../../app/crash/variables/variable.ts';
  import Copyable from '../../../../widgets/Copyable.svelte';

  const { variable }: { variable: Variable } = $props();
  const { state, value, pointsTo, note, shape } = $derived(variable);
  const tone = $derived(
    /^-?\d/.test(value ?? '') ? 'numeral' : value?.startsWith('"') ? 'string' : '',
  );
</script>

{#if state !== 'known'}
  <span class="absent small nowrap {state}">{STATE_WORDS[state]}</span>
{:else}
  {#if pointsTo !== null}
    {@const rest = value!.slice(pointsTo.length + 1)}
    <span class="address nowrap"><Copyable value={pointsTo} /></span>
    <span class="mono clip" class:string={rest.startsWith('"')} class:muted={rest.startsWith('<')}>
      {rest}
    </span>
  {:else}
    <span class="mono clip {shape === 'scalar' || tone === 'string' ? tone : ''}">{value}</span>
  {/if}
  {#if note}<span class="noted" role="img" aria-label={note} title={note}>
      <TriangleAlert />
    </span>{/if}
{/if}

<style>
  .absent {
    color: var(--text-muted);
    font-style: italic;
  }
  .not-captured {
    color: var(--warning);
  }
  .unreadable {
    color: var(--danger);
  }
  .address {
    flex: none;
  }
  .clip {
    white-space: pre;
  }
  .numeral {
    color: var(--code-number);
  }
  .string {
    color: var(--code-string);
  }
  .noted {
    display: flex;
    color: var(--warning);
  }
  .noted :global(svg) {
    width: 13px;
    height: 13px;
  }
</style>
