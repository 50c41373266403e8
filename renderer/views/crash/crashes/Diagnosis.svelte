<script lang="ts">
  import { MediaQuery } from 'svelte/reactivity';
  import { plural } from '../../../../app/base/text.ts';
  import type { CrashReport } from '../../../../app/crash/analysis/report.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import Sentence from '../../../widgets/Sentence.svelte';
  import FirmwareBadge from './FirmwareBadge.svelte';
  import FirmwareChoice from './FirmwareChoice.svelte';
  import LinkedText from './memory/LinkedText.svelte';

  const { report }: { report: CrashReport } = $props();
  const { diagnosis, firmware } = $derived(report);
  const facts = $derived([
    report.format !== 'pigweed' && report.formatTitle,
    report.device,
    report.version,
    report.architecture,
    report.activeThread && `active: ${report.activeThread}`,
  ]);
  /** In a low window the tabs below need the room, so the evidence shows only on request. */
  const isLow = new MediaQuery('(height < 680px)');
  let wantsEvidence = $state(false);
  /** Most forms of crash name no build, so an ELF that fits is no cause for a standing notice. */
  const isRoutine = $derived(firmware.status === 'unverified' && firmware.used);
  let wantsChoice = $state(false);
</script>

<section
  aria-label="Diagnosis"
  class:low={isLow.current}
  class:calm={diagnosis.kind === 'no-fault' && !diagnosis.hang}
>
  <p class="summary wrap"><LinkedText text={diagnosis.summary} /></p>
  <ul
    class="muted small"
    hidden={isLow.current && !wantsEvidence}
    class:long={diagnosis.evidence.length > 3}
  >
    {#each diagnosis.evidence as line, index (index)}<li class="wrap">
        <LinkedText text={line} />
      </li>{/each}
  </ul>
  <p class="row small">
    <FirmwareBadge status={firmware.status} title={firmware.text} />
    <span class="grow clip">{[firmware.name, ...facts].filter(Boolean).join('  ·  ')}</span>
    {#each firmware.images as image (image)}
      <FirmwareBadge status={image.status} title={image.text} />
      <span class="clip" title={image.text}>{image.name}</span>
    {/each}
    {#if isRoutine}
      <button
        class="link nowrap"
        aria-expanded={wantsChoice}
        onclick={() => (wantsChoice = !wantsChoice)}
      >
        {firmware.fits.length > 0
          ? `${plural(firmware.fits.length, 'other ELF')} may fit`
          : 'Why this ELF?'}
      </button>
    {/if}
    {#if isLow.current && diagnosis.evidence.length > 0}
      <button
        class="link nowrap"
        aria-expanded={wantsEvidence}
        onclick={() => (wantsEvidence = !wantsEvidence)}
      >
        {wantsEvidence ? 'Hide the evidence' : 'Evidence'}
      </button>
    {/if}
  </p>
</section>

{#if firmware.status !== 'matched' && (wantsChoice || !isRoutine)}<FirmwareChoice {report} />{/if}
{#if report.problems.length > 0}
  <Callout tone="warning">
    {#each report.problems as problem, index (index)}<p class="wrap">
        <Sentence text={problem} />
      </p>{/each}
  </Callout>
{/if}

<style>
  section {
    display: grid;
    flex: none;
    grid-template-columns: minmax(0, 1fr);
    gap: 5px;
    padding: 9px 12px;
    border-left: 3px solid var(--danger);
    border-radius: 0 var(--radius) var(--radius) 0;
    background: var(--surface-side);
  }
  .calm {
    border-color: var(--accent);
  }
  .summary {
    font-size: var(--size-large);
    font-weight: 500;
  }
  .low {
    padding-block: 6px;
  }
  .low .summary {
    font-size: var(--size);
    font-weight: 600;
  }
  ul {
    padding-left: 14px;
    list-style: disc;
  }
  .long {
    columns: 340px 2;
    column-gap: 28px;
  }
  li {
    break-inside: avoid;
    text-wrap: balance;
  }
</style>
