<script lang="ts">
  import type { Reading } from '../../../../app/bench/bytes/inspect.ts';
  import Copyable from '../../../widgets/Copyable.svelte';
  import { shorten } from '../../../widgets/format.ts';

  interface Props {
    title: string;
    readings: Reading[];
    total: number;
    /** Lights this many bytes. */
    onLight: (size: number) => void;
  }

  const MAX_SHOWN_CHARACTERS = 120;
  const { title, readings, total, onLight }: Props = $props();
  // Nearly any bytes begin like an array, so one counts only if it takes them all.
  const valid = $derived(
    readings.filter(({ group, size }) => size !== null && (group !== 'array' || size === total)),
  );
</script>

{#if valid.length > 0}
  <section>
    <h2>{title}</h2>
    <table>
      <tbody>
        {#each valid as { codec, value, size, sequence } (codec)}
          <tr onpointerenter={() => onLight(size!)} onpointerleave={() => onLight(0)}>
            <th scope="row">{codec}</th>
            <td class="value" title={sequence?.join(', ')}>
              <div class="row">
                <Copyable value={value!} shown={shorten(value!, MAX_SHOWN_CHARACTERS)} />
                {#if sequence}<span class="grow clip mono muted">
                    {sequence.slice(1, 12).join(' ')}
                  </span>{/if}
              </div>
            </td>
            <td class="muted small number nowrap">{size} B</td>
          </tr>
        {/each}
      </tbody>
    </table>
  </section>
{/if}

<style>
  th,
  td {
    padding-block: 1px;
  }
  .value {
    width: 100%;
    max-width: 0;
  }
  tr:hover {
    background: var(--surface-hover);
  }
</style>
