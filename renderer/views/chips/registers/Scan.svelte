<script lang="ts">
  import { hex } from '../../../../app/base/address.ts';
  import { SnoutError } from '../../../../app/base/error.ts';
  import { plural } from '../../../../app/base/text.ts';
  import {
    FIRST_SCAN_ADDRESS,
    LAST_SCAN_ADDRESS,
    type ScanEntry,
  } from '../../../../app/chips/bus/scan.ts';
  import { call, on } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { preferences } from '../../../shell/preferences.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';
  import { chip } from './chip.svelte.ts';

  const TOTAL = LAST_SCAN_ADDRESS - FIRST_SCAN_ADDRESS + 1;
  const DIGITS = [...'0123456789abcdef'];
  const MARKS = { absent: '–', owned: 'UU', skipped: 'skip', failed: '!' };
  const MEANINGS = {
    present: 'answers',
    absent: 'no answer',
    owned: 'owned by a kernel driver',
    skipped: 'skipped',
    failed: 'failed',
  };
  const { id }: { id: number } = $props();
  let entries = $state.raw<ScanEntry[]>([]);
  let skip = $state(preferences.get('registers:skip', ''));
  const scanning = new Work();
  const isRunning = $derived(scanning.isBusy);
  const found = $derived(entries.filter(({ state }) => state === 'present' || state === 'owned'));

  $effect(() => on('registers.probed', (entry) => isRunning && (entries = [...entries, entry])));

  function skipped(): number[] {
    const all = Array.from({ length: TOTAL }, (_, i) => FIRST_SCAN_ADDRESS + i);
    const ranges = (skip.match(/[^\s,]+/g) ?? []).map((word) => {
      const [, first, last = first] =
        /^(?:0x)?([0-7]?[\da-f])(?:-(?:0x)?([0-7]?[\da-f]))?$/i.exec(word) ?? [];
      const range = [parseInt(first ?? '', 16), parseInt(last ?? '', 16)] as const;
      if (range[0] <= range[1]) return range;
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${word} is not an address such as 0x48, or a range such as 0x50-0x57.`,
      );
    });
    return all.filter((one) => ranges.some(([first, last]) => one >= first && one <= last));
  }

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (isRunning) return;
    entries = [];
    await scanning.run(async () => {
      const request = { id, skip: skipped() };
      preferences.set('registers:skip', skip);
      entries = await call('registers.scan', request);
    });
  }

  function use(address: number): Promise<boolean> {
    const { target } = chip.connection!;
    const { bus } = target;
    // Overriding a kernel driver was allowed for one chip only.
    const unforced = bus.kind === 'linux-i2c' ? { ...bus, force: false } : bus;
    return attempt(() =>
      chip.connect({ ...target, bus: unforced, chip: { address, tenBit: false } }),
    );
  }
</script>

<form class="toolbar" {onsubmit}>
  <button class="button primary" disabled={isRunning}>Scan the bus</button>
  <label class="row">
    Skip <input class="mono" placeholder="0x0b, 0x50-0x57" bind:value={skip} />
  </label>
  <span class="grow"></span>
  {#if isRunning}
    <progress aria-label="Scan" max={TOTAL} value={entries.length}></progress>
    <button
      type="button"
      class="button"
      onclick={() => attempt(() => call('registers.cancel', { id }))}
    >
      Cancel
    </button>
  {:else if entries.length > 0}
    <span role="status">
      {plural(found.length, 'chip')} found{entries.length < TOTAL ? ' before it stopped' : ''}
    </span>
  {/if}
</form>
<div class="page">
  <Alert message={scanning.error} />
  <table class="mono" aria-label="Addresses">
    <thead>
      <tr>
        <td></td>{#each DIGITS as digit (digit)}<th>{digit}</th>{/each}
      </tr>
    </thead>
    <tbody>
      {#each DIGITS.slice(0, 8) as high (high)}
        <tr>
          <th>0x{high}0</th>
          {#each DIGITS as low (low)}
            {@const address = parseInt(high + low, 16)}
            {@const entry = entries[address - FIRST_SCAN_ADDRESS]}
            {@const isReserved = address < FIRST_SCAN_ADDRESS || address > LAST_SCAN_ADDRESS}
            {@const meaning = entry
              ? MEANINGS[entry.state]
              : isReserved
                ? 'reserved'
                : 'not probed'}
            <td
              class={[entry?.state, { reserved: isReserved }]}
              title="{hex(address, 2)}: {entry?.error ?? meaning}"
            >
              {#if entry?.state !== 'present'}{entry && MARKS[entry.state]}
              {:else if chip.map && address !== chip.connection?.target.chip?.address}
                <button aria-label="Use {hex(address, 2)}" onclick={() => use(address)}>
                  {high}{low}
                </button>
              {:else}{high}{low}{/if}
            </td>
          {/each}
        </tr>
      {/each}
    </tbody>
  </table>
  <p class="muted">
    A scan addresses every chip from 0x08 to 0x77, and some dislike that: put them in the skip list.
    Where EEPROMs live, at 0x30–0x37 and 0x50–0x5f, it only reads. UU is a chip that a kernel driver
    owns. {#if chip.map}Choose a chip that answers to use this map on it.{/if}
  </p>
</div>

<style>
  .page {
    gap: 12px;
  }
  table,
  p {
    max-width: 820px;
  }
  table {
    border-collapse: separate;
    border-spacing: 3px;
    table-layout: fixed;
  }
  th,
  td {
    padding: 0;
    border: 0;
    text-align: center;
    vertical-align: middle;
  }
  tbody td {
    height: 36px;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    color: var(--text-muted);
  }
  td button {
    width: 100%;
    height: 34px;
    text-align: center;
  }
  .reserved {
    background: repeating-linear-gradient(135deg, var(--border) 0 1px, transparent 0 6px);
  }
  .absent {
    background: var(--surface-side);
  }
  tbody .present {
    border-color: var(--success);
    background: var(--success-soft);
    color: var(--success);
    font-weight: 700;
  }
  tbody .owned {
    background: var(--warning-soft);
    color: var(--warning);
  }
  tbody .failed {
    background: var(--danger-soft);
    color: var(--danger);
  }
</style>
