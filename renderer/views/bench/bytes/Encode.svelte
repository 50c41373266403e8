<script lang="ts">
  import Binary from '@lucide/svelte/icons/binary';
  import { Query } from '../../../shell/query.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import { COLUMNS } from './groups.ts';

  const EXAMPLES = ['300', '-1', '2.5', 'NOT_FOUND', '[1, 2, 300]'];
  let { value = $bindable(), onInspect }: { value: string; onInspect: (hex: string) => void } =
    $props();
  const encodings = new Query('bytes.encode', () => (value.trim() === '' ? null : { value }), {
    keepAcross: ['value'],
  });
  const largest = $derived(Math.max(1, ...(encodings.value ?? []).map(({ size }) => size ?? 0)));
</script>

<div class="toolbar">
  <input
    class="grow"
    spellcheck="false"
    aria-label="Value"
    placeholder="An integer of up to 64 bits, a float, a status such as OK:12, or a list"
    bind:value
  />
</div>

{#if encodings.value}
  <div class="page" class:late={encodings.isLate}>
    <div class="columns">
      {#each COLUMNS as groups, index (index)}
        <div class="column">
          {#each groups as [group, title] (group)}
            {@const rows = encodings.value.filter((encoding) => encoding.group === group)}
            {#if rows.length > 0}
              <section>
                <h2>{title}</h2>
                <table>
                  <tbody>
                    {#each rows as { codec, hex, size, error } (codec)}
                      <tr>
                        <th scope="row">{codec}</th>
                        {#if hex === null}
                          <td class="muted small" colspan="3">{error}</td>
                        {:else}
                          <td class="size small nowrap" style:--share="{(100 * size!) / largest}%">
                            {size} B
                          </td>
                          <td><Copyable value={hex} /></td>
                          <td class="number">
                            <button class="link small" onclick={() => onInspect(hex)}>
                              Decode
                            </button>
                          </td>
                        {/if}
                      </tr>
                    {/each}
                  </tbody>
                </table>
              </section>
            {/if}
          {/each}
        </div>
      {/each}
    </div>
  </div>
{:else if encodings.error}
  <div class="page">
    <Alert tone="warning" message={encodings.error} />
  </div>
{:else}
  <Empty icon={Binary} title="Type a value">
    See its bytes and their size in every codec that can hold it.
    {#snippet actions()}
      {#each EXAMPLES as example (example)}<button class="button" onclick={() => (value = example)}>
          {example}
        </button>{/each}
    {/snippet}
  </Empty>
{/if}

<style>
  .columns {
    grid-template-columns: 1fr 1fr;
  }
  th {
    width: 120px;
  }
  th,
  td {
    padding-block: 2px;
  }
  .size {
    width: 100px;
    padding-left: 4px;
    background: linear-gradient(to right, var(--accent-soft) var(--share), transparent 0) 0 50% /
      86px 16px no-repeat;
  }
</style>
