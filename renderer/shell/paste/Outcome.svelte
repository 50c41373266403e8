<!-- The diagnosis and backtrace that the pasted crash would get. -->
<script lang="ts">
  import { messageOf } from '../../../app/base/error.ts';
  import { baseName } from '../../../app/base/text.ts';
  import type { CrashReport } from '../../../app/crash/analysis/report.ts';
  import Badge from '../../widgets/Badge.svelte';
  import Callout from '../../widgets/Callout.svelte';
  import { call } from '../channels.svelte.ts';
  import { chooseFile } from '../open-files.svelte.ts';
  import Sentence from '../../widgets/Sentence.svelte';

  const SHOWN_FRAMES = 8;

  const { report }: { report: CrashReport } = $props();
  const { firmware, crashFrames: frames } = $derived(report);
  let refusal = $state<string>();

  async function addElf(path: string): Promise<void> {
    try {
      refusal = (await call('jobs.import', { paths: [path] })).skipped[0]?.message;
    } catch (error) {
      refusal = messageOf(error);
    }
  }
</script>

<section class="column" aria-label="Preview">
  <p class="summary">{report.diagnosis.summary}</p>
  <p class="muted small">
    {report.formatTitle}.
    {#if firmware.used}{firmware.text}{/if}
  </p>
  {#if !firmware.used}
    <Callout tone="warning">
      No ELF in the library fits this crash. Add the one that the device ran, now or later, to see
      functions and lines.
      {#snippet actions()}
        <button class="button" onclick={() => chooseFile(addElf)}>Add an ELF…</button>
      {/snippet}
    </Callout>
    {#if refusal}<p class="error-text wrap" role="alert">{refusal}</p>{/if}
  {/if}
  {#each report.problems as problem, index (index)}
    <Callout tone="warning">{problem}</Callout>
  {/each}
  <ol aria-label="Backtrace">
    {#each frames.slice(0, SHOWN_FRAMES) as { function: name, address, file, line, inlined }, index (index)}
      <li class="row">
        <span class="index mono muted number">{index}</span>
        <span class="mono clip">{name ?? address}</span>
        {#if inlined}<Badge>inlined</Badge>{/if}
        <span class="grow"></span>
        {#if file}<span class="muted small nowrap">{baseName(file)}:{line ?? '?'}</span>{/if}
      </li>
    {/each}
  </ol>
  <p class="muted small">
    {frames.length > SHOWN_FRAMES
      ? `And ${frames.length - SHOWN_FRAMES} more.`
      : report.crashEnd.text}
    {#if report.advice}<b>Next time:</b> <Sentence text={report.advice} />{/if}
  </p>
</section>

<style>
  section {
    flex: none;
    gap: 6px;
  }
  .summary {
    font-size: var(--size-large);
    font-weight: 600;
    overflow-wrap: anywhere;
  }
  ol {
    padding: 0;
  }
  li {
    height: 22px;
  }
  .index {
    width: 14px;
  }
</style>
