<!-- Why a crash's ELF is not certain, and the library's others that fit it. -->
<script lang="ts">
  import type { CrashReport } from '../../../../app/crash/analysis/report.ts';
  import { changeLibrary } from '../../../shell/library.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { chooseFiles } from '../../../shell/open-files.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';

  const { report }: { report: CrashReport } = $props();
  const { status, used, text, fits, crashKey, rule } = $derived(report.firmware);
  const isInUse = $derived(status === 'unverified' && used);
  const choose = (firmwareId: number): Promise<boolean> =>
    changeLibrary('library.setRule', { pattern: crashKey!, firmwareId });
</script>

<Callout tone={status === 'mismatched' ? 'danger' : isInUse ? 'accent' : 'warning'}>
  <p class="wrap" class:small={isInUse}>{text}</p>
  {#if fits.length > 0}
    <ul aria-label="ELFs that fit">
      {#each fits as fit (fit.libraryId)}
        <li class="row small">
          <button class="button" aria-label="Use {fit.name}" onclick={() => choose(fit.libraryId!)}>
            Use
          </button>
          <span class="wrap">{fit.text}</span>
        </li>
      {/each}
    </ul>
  {/if}
  {#snippet actions()}
    {#if rule !== null && rule === crashKey}
      <button class="button" onclick={() => changeLibrary('library.removeRule', { pattern: rule })}>
        Forget this choice
      </button>
    {:else}
      <button class="button" onclick={chooseFiles}>
        {isInUse ? 'Add another ELF…' : 'Add the ELF…'}
      </button>
    {/if}
    {#if report.device !== null || !isInUse}
      <button
        class="button"
        onclick={() => navigation.go('library', { device: report.device ?? '*' })}
      >
        Device rules
      </button>
    {/if}
  {/snippet}
</Callout>

<style>
  li {
    margin-top: 6px;
  }
  li > button {
    flex: none;
  }
</style>
