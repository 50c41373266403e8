<!-- Bytes in hex and as text. It asks only for the rows in sight, so the range may be of any size. -->
<script lang="ts" module>
  export interface HexSpan {
    start: number;
    end: number;
    tone?: 'accent' | 'success' | 'warning' | 'danger' | 'muted';
    /** Shown beside the row where it begins. */
    label?: string;
  }

  export interface HexWindow {
    address: number;
    /** Null where a byte is not known. */
    bytes: ArrayLike<number | null>;
    spans?: HexSpan[];
  }
</script>

<script lang="ts">
  import { hex } from '../../app/base/address.ts';
  import { SnoutError } from '../../app/base/error.ts';
  import { plural } from '../../app/base/text.ts';
  import {
    byteCharacter,
    byteDigits,
    ROW_BYTES,
    rowStart,
  } from '../../app/crash/memory/hex-dump.ts';
  import { attempt, copy } from '../shell/notices.svelte.ts';
  import { byteSelection } from './byte-selection.svelte.ts';
  import RowWindow from './RowWindow.svelte';

  interface Props {
    label: string;
    start: number;
    end: number;
    /** The bytes that were last asked for, or all of them. */
    data: HexWindow | undefined;
    onWindow?: (wanted: { address: number; length: number }) => void;
    selected?: number;
  }

  const ROW_HEIGHT = 19;
  /** Whole pages are asked for, so that most scrolling needs no new bytes. */
  const PAGE_BYTES = 1024;
  const COLUMNS = Array.from({ length: ROW_BYTES }, (_, column) => column);
  let { label, start, end, data, onWindow, selected = $bindable() }: Props = $props();
  const id = $props.id();
  let first = $state(0);
  let shown = $state(0);
  let hasFocus = $state(false);
  let isDragging = $state(false);
  /** The other end of a selection of several bytes, until the selection moves from outside. */
  let stretch = $state<{ from: number; to: number }>();
  const base = $derived(rowStart(start));
  const top = $derived(base + first * ROW_BYTES);
  const rows = $derived(Array.from({ length: shown }, (_, row) => top + row * ROW_BYTES));
  const anchor = $derived(stretch && stretch.to === selected ? stretch.from : (selected ?? NaN));
  const low = $derived(Math.min(anchor, selected ?? NaN));
  const high = $derived(Math.max(anchor, selected ?? NaN));
  const wantedStart = $derived(Math.max(start, (Math.floor(top / PAGE_BYTES) - 1) * PAGE_BYTES));
  const wantedEnd = $derived(
    Math.min(end, (Math.ceil((top + shown * ROW_BYTES) / PAGE_BYTES) + 1) * PAGE_BYTES),
  );
  const spans = $derived(
    data?.spans?.filter((span) => span.end > top && span.start < top + shown * ROW_BYTES) ?? [],
  );

  $effect(() => {
    if (wantedEnd > wantedStart)
      onWindow?.({ address: wantedStart, length: wantedEnd - wantedStart });
  });

  const byteAt = (address: number): number | null | undefined =>
    data && address >= start && address < end ? data.bytes[address - data.address] : undefined;
  const toneAt = (address: number): string | undefined =>
    spans.findLast((span) => span.tone && address >= span.start && address < span.end)?.tone;
  const labelsOf = (row: number): string =>
    spans
      .flatMap((span) => (rowStart(Math.max(span.start, top)) === row ? (span.label ?? []) : []))
      .join(', ');

  function select(address: number, extend: boolean): void {
    const to = Math.max(start, Math.min(end - 1, address));
    stretch = extend && selected !== undefined ? { from: anchor, to } : undefined;
    selected = to;
  }

  function onpointer(event: PointerEvent): void {
    isDragging = event.buttons === 1;
    const { address } = (event.target as HTMLElement).dataset;
    if (address !== undefined && isDragging)
      select(Number(address), event.shiftKey || event.type === 'pointermove');
  }

  function selectedBytes(): (number | null)[] {
    if (byteAt(low) === undefined || byteAt(high) === undefined)
      throw new SnoutError(
        'OUT_OF_RANGE',
        'Select fewer bytes: only those near the view are at hand.',
      );
    return Array.from({ length: high - low + 1 }, (_, i) => byteAt(low + i) ?? null);
  }

  function copySelection(): unknown {
    const bytes = selectedBytes();
    return copy(bytes.map(byteDigits).join(' '), plural(bytes.length, 'byte'));
  }

  function readSelection(): string {
    const bytes = selectedBytes();
    if (bytes.includes(null))
      throw new SnoutError('NOT_FOUND', 'Some of the selected bytes were not captured.');
    return bytes.map(byteDigits).join(' ');
  }

  $effect(() => {
    if (!hasFocus || selected === undefined) return;
    void top;
    // An offer under the pointer would end the drag.
    const last = high > low && !isDragging ? document.getElementById(`${id}-${high}`) : null;
    byteSelection.current = { read: readSelection, box: last?.getBoundingClientRect() };
    return () => (byteSelection.current = undefined);
  });

  function onkeydown(event: KeyboardEvent): void {
    const page = Math.max(1, shown - 1) * ROW_BYTES;
    const steps: Partial<Record<string, number>> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -ROW_BYTES,
      ArrowDown: ROW_BYTES,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity,
    };
    const step = event.altKey ? undefined : steps[event.key];
    const isCopy = (event.ctrlKey || event.metaKey) && event.key === 'c' && selected !== undefined;
    if (step !== undefined) select((selected ?? top) + step, event.shiftKey);
    else if (isCopy) void attempt(copySelection);
    else return;
    event.preventDefault();
  }
</script>

<RowWindow
  count={Math.ceil((end - base) / ROW_BYTES)}
  rowHeight={ROW_HEIGHT}
  current={selected === undefined ? -1 : Math.floor((selected - base) / ROW_BYTES)}
  bind:first
  bind:shown
>
  <div
    class="mono"
    role="grid"
    tabindex="0"
    aria-label={label}
    aria-activedescendant={rows.includes(rowStart(selected ?? NaN))
      ? `${id}-${selected}`
      : undefined}
    onfocus={() => (hasFocus = true)}
    onblur={() => (hasFocus = false)}
    onpointerup={() => (isDragging = false)}
    onpointerleave={() => (isDragging = false)}
    onpointerdown={onpointer}
    onpointermove={onpointer}
    {onkeydown}
  >
    {#each rows as row, index (index)}
      {@const labels = labelsOf(row)}
      <div role="row" style:height="{ROW_HEIGHT}px">
        <span role="rowheader" class="muted">{hex(row, 8)}</span>
        {#each COLUMNS as column (column)}
          {@const address = row + column}
          {@const byte = byteAt(address)}
          <span
            id="{id}-{address}"
            role="gridcell"
            class="byte {byte === undefined ? '' : (toneAt(address) ?? '')}"
            class:muted={byte === null}
            class:gap={column % 4 === 0}
            aria-selected={address >= low && address <= high}
            aria-label={byte === null ? 'not known' : undefined}
            data-address={byte === undefined ? undefined : address}
          >
            {byte === undefined ? '' : byteDigits(byte)}
          </span>
        {/each}
        <span role="gridcell" class="text muted">
          {#each COLUMNS as column (column)}
            {@const address = row + column}
            <span class:picked={address >= low && address <= high} data-address={address}>
              {byteCharacter(byteAt(address) ?? null)}
            </span>
          {/each}
        </span>
        <span role="gridcell" class="labels clip" title={labels}>{labels}</span>
      </div>
    {/each}
  </div>
</RowWindow>

<style>
  [role='grid'] {
    height: 100%;
    padding-inline: 12px;
    cursor: default;
    user-select: none;
  }
  [role='grid']:focus-visible {
    outline-width: 1px;
    outline-offset: -1px;
  }
  [role='row'] {
    display: flex;
    align-items: center;
  }
  .byte {
    flex: none;
    width: 2.6ch;
    text-align: center;
  }
  .gap {
    margin-left: 0.9ch;
  }
  .text {
    display: flex;
    margin-left: 1.5ch;
  }
  .text span {
    width: 1ch;
  }
  .labels {
    flex: 1 1 0;
    margin-left: 1.5ch;
    color: var(--code-name);
  }
  .accent {
    background: var(--accent-soft);
  }
  .success {
    background: var(--success-soft);
  }
  .warning {
    background: var(--warning-soft);
  }
  .danger {
    background: var(--danger-soft);
  }
  .byte.muted {
    font-style: italic;
  }
  .byte[aria-selected='true'],
  .picked {
    background: var(--accent);
    color: var(--on-accent);
  }
</style>
