<!-- A heap's blocks, as a picture and as a list, with what is free and what is wrong. -->
<script lang="ts">
  import { plural } from '../../../../../app/base/text.ts';
  import type { BlockReport, HeapReport } from '../../../../../app/crash/heap/report.ts';
  import { heapSummary, nameText, stateText } from '../../../../../app/crash/heap/text.ts';
  import type { CorePlace } from '../../../../../app/crash/places.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Badge from '../../../../widgets/Badge.svelte';
  import Copyable from '../../../../widgets/Copyable.svelte';
  import Failure from '../../../../widgets/Failure.svelte';
  import { formatCount } from '../../../../widgets/format.ts';
  import ListBox from '../../../../widgets/ListBox.svelte';
  import Loading from '../../../../widgets/Loading.svelte';
  import LinkedText from '../memory/LinkedText.svelte';
  import HeapPicture from './HeapPicture.svelte';
  import { lookOf, TONES } from './looks.ts';

  const { place, heaps }: { place: CorePlace; heaps: HeapReport[] } = $props();
  const answer = new Query('memory.heapBlocks', () => place);
  let chosenHeap = $state<number>();
  let chosenBlock = $state.raw<BlockReport>();
  let search = $state('');

  const damagedHeap = $derived(heaps.findIndex(({ findings }) => findings.length > 0));
  const heapIndex = $derived(chosenHeap ?? Math.max(0, damagedHeap));
  const heap = $derived(heaps[heapIndex]!);
  const blocks = $derived(answer.value?.[heapIndex]);
  const shown = $derived(blocks && filtered(blocks, search.trim().toLowerCase()));
  const selected = $derived(
    chosenBlock ??
      blocks?.find(({ state }) => state === 'damaged') ??
      blocks?.find(({ suspect }) => suspect),
  );
  const figures = $derived(
    Object.entries({
      Used: heap.usedBytes,
      Free: heap.freeBytes,
      'Largest free block': heap.largestFreeBlock,
      'Least ever free': heap.minimumEverFreeBytes,
      Unknown: heap.unreadBytes || null,
    }).filter((figure): figure is [string, number] => figure[1] !== null && blocks?.length !== 0),
  );

  function filtered(all: BlockReport[], text: string): BlockReport[] {
    if (text === '') return all;
    const address = /^0x[\da-f]+$/.test(text) ? Number(text) : NaN;
    return all.filter((block) => {
      const offset = address - Number(block.address);
      const words = `${block.data} ${stateText(block)} ${block.name ?? ''} ${block.type ?? ''}`;
      return (offset >= 0 && offset < block.size) || words.toLowerCase().includes(text);
    });
  }

  function pick(block: BlockReport): void {
    if (!shown?.includes(block)) search = '';
    chosenBlock = block;
  }
</script>

<div class="head column">
  <div class="row">
    {#if heaps.length > 1}
      <select
        aria-label="Heap"
        bind:value={() => heapIndex, (index) => ([chosenHeap, chosenBlock] = [index, undefined])}
      >
        {#each heaps as { allocator }, index (index)}
          <option value={index}>{allocator}</option>
        {/each}
      </select>
    {:else}
      <strong class="nowrap">{heap.allocator}</strong>
    {/if}
    <dl class="row grow nowrap" title={heapSummary(heap)}>
      {#each figures as [title, bytes] (title)}
        <div>
          <dt class="muted small">{title}</dt>
          <dd>{formatCount(bytes)} B</dd>
        </div>
      {/each}
    </dl>
    <input type="search" aria-label="Find a block" placeholder="Find a block" bind:value={search} />
  </div>
  {#if blocks?.length}
    <HeapPicture {heap} {blocks} {selected} onSelect={pick} />
  {/if}
  {#if heap.findings.length + heap.notes.length > 0}
    <ul class="small" aria-label="Findings">
      {#each heap.findings as { text, isDamage }, index (index)}
        <li class:damage={isDamage}><LinkedText {text} /></li>
      {/each}
      {#each heap.notes as text (text)}
        <li class="muted"><LinkedText {text} /></li>
      {/each}
    </ul>
  {/if}
</div>
{#if answer.error}
  <Failure message={answer.error} />
{:else if blocks && shown}
  <ListBox
    label="Blocks of the heap"
    items={shown}
    rowHeight={24}
    selected={selected ? shown.indexOf(selected) : -1}
    onSelect={(index) => (chosenBlock = shown[index])}
  >
    {#snippet row(block)}
      <div class="block">
        <Copyable value={block.state === 'damaged' ? block.address : block.data} />
        <span class="number small nowrap">{formatCount(block.size)} B</span>
        <span><Badge tone={TONES[lookOf(block)]}>{stateText(block)}</Badge></span>
        <span class="clip" class:muted={block.state === 'free'} title={nameText(block)}>
          {nameText(block)}
          {#if block.type}<span class="mono muted type">{block.type}</span>{/if}
        </span>
      </div>
    {/snippet}
    {#snippet footer()}
      {#if shown.length < blocks.length}
        <p class="count muted small">{shown.length} of {plural(blocks.length, 'block')}</p>
      {/if}
    {/snippet}
  </ListBox>
{:else}
  <Loading title="Naming the blocks…" />
{/if}

<style>
  .head {
    flex: none;
    gap: 4px;
    padding: 6px 16px 4px;
    border-bottom: 1px solid var(--border);
  }
  .head > .row {
    gap: 12px;
  }
  dl {
    flex-wrap: wrap;
    gap: 0 14px;
    margin: 0;
    line-height: 16px;
  }
  dd {
    margin: 0;
  }
  input {
    flex: none;
    width: 110px;
  }
  ul {
    max-height: 36px;
    margin: 0;
    padding: 0;
    overflow: auto;
    list-style: none;
  }
  .damage {
    color: var(--danger);
  }
  .block {
    display: grid;
    grid-template-columns: 100px 70px 104px minmax(0, 1fr);
    gap: 10px;
    align-items: center;
  }
  .block .number {
    text-align: right;
  }
  .type {
    margin-left: 8px;
  }
  .count {
    padding: 6px 16px;
  }
</style>
