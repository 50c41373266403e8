<!-- Frames, why they end, any guesses beyond, and the code and variables of the selected frame. -->
<script lang="ts">
  import { baseName } from '../../../../app/base/text.ts';
  import type { FramePlace } from '../../../../app/crash/places.ts';
  import { FOUND_BY } from '../../../../app/crash/analysis/render.ts';
  import type {
    BacktraceEnd,
    CodePlace,
    Frame,
    ScanGuess,
  } from '../../../../app/crash/analysis/report.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { preferences } from '../../../shell/preferences.svelte.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import ListBox from '../../../widgets/ListBox.svelte';
  import Sentence from '../../../widgets/Sentence.svelte';
  import Split from '../../../widgets/Split.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import Disassembly from './memory/Disassembly.svelte';
  import Source from './Source.svelte';
  import FrameVariables from './variables/FrameVariables.svelte';

  interface Props {
    place: Omit<FramePlace, 'frame'>;
    frames: Frame[];
    end: BacktraceEnd;
    guesses: ScanGuess[];
    /** The frame to look at first. */
    culprit?: number | null;
    /** What to capture next time. */
    advice?: string | null;
  }

  /** With less height than this, in pixels, the variables get a tab beside the code's. */
  const HEIGHT_FOR_BOTH = 280;
  /** With this much, the source stays in sight below the disassembly. */
  const HEIGHT_FOR_SOURCE_TOO = 640;

  const { place, frames, end, guesses, culprit = null, advice = null }: Props = $props();
  /** The frames, each followed by the functions that reached it by tail calls. Those have no index. */
  const rows = $derived(
    frames.flatMap((frame, index): { code: CodePlace; index?: number }[] => [
      { code: frame, index },
      ...frame.tailCalls.map((code) => ({ code })),
    ]),
  );
  const hasSeveralImages = $derived(new Set(frames.flatMap(({ image }) => image ?? [])).size > 1);
  let picked = $state<number>();
  let guessed = $derived(frames.length === 0 ? 0 : undefined);
  const firstRow = $derived(
    Math.max(
      0,
      rows.findIndex(({ index }) => index === culprit),
    ),
  );
  const selected = $derived(
    guessed === undefined ? Math.min(picked ?? firstRow, rows.length - 1) : -1,
  );
  const shown = $derived(guessed === undefined ? rows[selected]?.code : guesses[guessed]);
  const isWhole = $derived(['entry', 'exception', 'device'].includes(end.reason));
  const fileAndLine = ({ file, line }: CodePlace | ScanGuess): string =>
    file === null ? '' : `${baseName(file)}:${line ?? '?'}`;
  const wasInterrupted = (index: number): boolean =>
    index > 0 && frames[index]!.foundBy === 'exception-frame' && !frames[index - 1]!.inlined;

  let height = $state(HEIGHT_FOR_BOTH);
  const isTall = $derived(height >= HEIGHT_FOR_BOTH);
  // A guess or a tail call has no registers, so it has only its source.
  const frameIndex = $derived(rows[selected]?.index);
  const framePlace = $derived(
    frameIndex === undefined ? undefined : { ...place, frame: frameIndex },
  );
  const tabs = $derived([
    { id: 'source', title: 'Source' },
    ...(framePlace ? [{ id: 'disassembly', title: 'Disassembly' }] : []),
    ...(framePlace && !isTall ? [{ id: 'variables', title: 'Variables' }] : []),
  ]);
  const tab = $derived(
    tabs.find(({ id }) => id === preferences.get('frameTab', ''))?.id ?? 'source',
  );
  const showTab = (id: string): void => preferences.set('frameTab', id);

  offerCommands('crashes', () =>
    tabs.map(({ id, title }) => ({
      title: `Show the frame's ${title.toLowerCase()}`,
      run: () => showTab(id),
    })),
  );
</script>

{#snippet source()}<Source file={shown!.file} line={shown!.line} />{/snippet}

{#snippet list()}
  <ListBox
    label="Frames"
    items={rows}
    rowHeight={26}
    {selected}
    onSelect={(index) => ([picked, guessed] = [index, undefined])}
  >
    {#snippet row({ code, index })}
      <div class="row" class:muted={index === undefined || (culprit !== null && index < culprit)}>
        <span class="index mono muted number">{index}</span>
        <span class="mono clip" class:culprit={index === culprit} title={code.function}>
          {code.function ?? code.address}
        </span>
        {#if code.inlined}<Badge>inlined</Badge>{/if}
        {#if index === undefined}
          <Badge>tail call</Badge>
        {:else if wasInterrupted(index)}
          <Badge tone="accent">interrupted</Badge>
        {/if}
        <span class="grow"></span>
        {#if hasSeveralImages && code.image}<span class="image muted small clip">
            {code.image}
          </span>{/if}
        <span class="muted small nowrap" title={code.file}>{fileAndLine(code)}</span>
      </div>
    {/snippet}
    {#snippet footer()}
      <div class="end column">
        {#if isWhole}
          <p class="muted small">{end.text}</p>
        {:else}
          <Callout tone="warning">{end.text}</Callout>
        {/if}
        {#if advice}<p class="small wrap"><b>Next time:</b> <Sentence text={advice} /></p>{/if}
        {#if guesses.length > 0}
          <details open={frames.length === 0}>
            <summary>Stack scan <Badge tone="warning">a guess</Badge></summary>
            <p class="muted small">
              Words that look like return addresses. Some may be left over from earlier calls.
            </p>
            {#each guesses as guess, index (index)}
              <button
                class="guess row"
                aria-pressed={guessed === index}
                onclick={() => (guessed = index)}
              >
                <span class="index mono muted number">?</span>
                <span class="mono grow clip">{guess.function ?? guess.address}</span>
                <span class="muted small nowrap">{fileAndLine(guess)}</span>
              </button>
            {/each}
          </details>
        {/if}
      </div>
    {/snippet}
  </ListBox>
{/snippet}

<div class="column grow" bind:clientHeight={height}>
  <Split name="backtrace" initial={42}>
    {#snippet first()}
      {#if isTall && frames.length > 0}
        <Split name="frames" initial={44} stacked first={list}>
          {#snippet second()}
            <h2>Variables</h2>
            {#if framePlace}
              <FrameVariables place={framePlace} />
            {:else}
              <p class="end muted small">
                {guessed === undefined
                  ? 'This function left by a tail call, so its variables are gone.'
                  : 'A guess has no variables.'}
              </p>
            {/if}
          {/snippet}
        </Split>
      {:else}
        {@render list()}
      {/if}
    {/snippet}
    {#snippet second()}
      {#if shown}
        <div class="head row">
          <Tabs label="Views of the frame" {tabs} bind:selected={() => tab, showTab} />
        </div>
        {#if framePlace && tab === 'disassembly'}
          {#if height >= HEIGHT_FOR_SOURCE_TOO}
            <Split name="disassembly" initial={60} stacked second={source}>
              {#snippet first()}<Disassembly place={framePlace} />{/snippet}
            </Split>
          {:else}
            <Disassembly place={framePlace} />
          {/if}
        {:else if framePlace && tab === 'variables'}
          <FrameVariables place={framePlace} />
        {:else}
          {@render source()}
        {/if}
        <p class="facts row muted small nowrap">
          <span>pc <Copyable value={shown.address} /></span>
          {#if frameIndex !== undefined}
            {@const { stackPointer, foundBy, image } = frames[frameIndex]!}
            {#if stackPointer}<span>sp <Copyable value={stackPointer} /></span>{/if}
            <span class="clip">from {FOUND_BY[foundBy]}</span>
            {#if image}<span class="image clip">in {image}</span>{/if}
          {:else if 'image' in shown}
            <span class="clip">a tail call, from the call sites in {shown.image}</span>
          {:else}
            {#if shown.stackAddress}<span>at <Copyable value={shown.stackAddress} /></span>{/if}
            <span>a guess</span>
          {/if}
        </p>
      {/if}
    {/snippet}
  </Split>
</div>

<style>
  .index {
    flex: none;
    min-width: 16px;
  }
  .image {
    flex-shrink: 1000;
  }
  .culprit {
    font-weight: 700;
  }
  .end {
    gap: 10px;
    padding: 8px 12px 12px 16px;
  }
  summary {
    cursor: pointer;
  }
  details p {
    margin: 4px 0;
  }
  .guess {
    width: 100%;
    height: 24px;
    font-style: italic;
  }
  .guess:hover,
  .guess[aria-pressed='true'] {
    background: var(--warning-soft);
  }
  h2 {
    flex: none;
    padding: 6px 12px 2px 16px;
  }
  .head {
    flex: none;
    padding: 0 12px;
    border-bottom: 1px solid var(--border);
  }
  .facts {
    flex: none;
    gap: 14px;
    padding: 4px 12px;
    border-top: 1px solid var(--border);
  }
</style>
