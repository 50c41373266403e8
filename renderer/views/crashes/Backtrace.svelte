<!-- Frames, why they end, any guesses beyond, and the source of the selected frame. -->
<script lang="ts">
  import { baseName } from '../../../app/base/text.ts';
  import type { FramePlace } from '../../../app/contract/channel.ts';
  import { FOUND_BY } from '../../../app/crash/render.ts';
  import type { BacktraceEnd, Frame, ScanGuess } from '../../../app/crash/report.ts';
  import Badge from '../../widgets/Badge.svelte';
  import Callout from '../../widgets/Callout.svelte';
  import Copyable from '../../widgets/Copyable.svelte';
  import ListBox from '../../widgets/ListBox.svelte';
  import Split from '../../widgets/Split.svelte';
  import Disassembly from './memory/Disassembly.svelte';
  import Source from './Source.svelte';

  interface Props {
    place: Omit<FramePlace, 'frame'>;
    frames: Frame[];
    end: BacktraceEnd;
    guesses: ScanGuess[];
    /** The frame to look at first. */
    culprit?: number | null;
  }

  const { place, frames, end, guesses, culprit = null }: Props = $props();
  let picked = $state<number>();
  let guessed = $derived(frames.length === 0 ? 0 : undefined);
  const selected = $derived(
    guessed === undefined ? Math.min(picked ?? culprit ?? 0, frames.length - 1) : -1,
  );
  const shown = $derived(guessed === undefined ? frames[selected] : guesses[guessed]);
  const isWhole = $derived(['entry', 'exception', 'device'].includes(end.reason));
  const fileAndLine = ({ file, line }: Frame | ScanGuess): string =>
    file === null ? '' : `${baseName(file)}:${line ?? '?'}`;
  const wasInterrupted = (index: number): boolean =>
    index > 0 && frames[index]!.foundBy === 'exception-frame' && !frames[index - 1]!.inlined;
</script>

<Split name="backtrace" initial={48}>
  {#snippet first()}
    <ListBox
      label="Frames"
      items={frames}
      rowHeight={26}
      {selected}
      onSelect={(index) => ([picked, guessed] = [index, undefined])}
    >
      {#snippet row(frame, index)}
        <div class="row" class:muted={culprit !== null && index < culprit}>
          <span class="index mono muted number">{index}</span>
          <span class="mono clip" class:culprit={index === culprit} title={frame.function}>
            {frame.function ?? frame.address}
          </span>
          {#if frame.inlined}<Badge>inlined</Badge>{/if}
          {#if wasInterrupted(index)}<Badge tone="accent">interrupted</Badge>{/if}
          <span class="grow"></span>
          <span class="muted small nowrap" title={frame.file}>{fileAndLine(frame)}</span>
        </div>
      {/snippet}
      {#snippet footer()}
        <div class="end column">
          {#if isWhole}
            <p class="muted small">{end.text}</p>
          {:else}
            <Callout tone="warning">{end.text}</Callout>
          {/if}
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
  {#snippet second()}
    {#if shown}
      <Source file={shown.file} line={shown.line} />
      {#if selected >= 0}<Disassembly place={{ ...place, frame: selected }} />{/if}
      <p class="facts row muted small nowrap">
        <span>pc <Copyable value={shown.address} /></span>
        {#if 'foundBy' in shown}
          {#if shown.stackPointer}<span>sp <Copyable value={shown.stackPointer} /></span>{/if}
          <span class="clip">from {FOUND_BY[shown.foundBy]}</span>
        {:else}
          {#if shown.stackAddress}<span>at <Copyable value={shown.stackAddress} /></span>{/if}
          <span>a guess</span>
        {/if}
      </p>
    {/if}
  {/snippet}
</Split>

<style>
  .index {
    flex: none;
    min-width: 16px;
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
  .facts {
    flex: none;
    gap: 14px;
    padding: 4px 12px;
    border-top: 1px solid var(--border);
  }
</style>
