<script lang="ts">
  import type { CrashReport, RegisterReport } from '../../../../app/crash/analysis/report.ts';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Empty from '../../../widgets/Empty.svelte';

  /** RISC-V has more general registers than a small screen has rows. */
  const MAX_IN_COLUMN = 16;

  const { report }: { report: CrashReport } = $props();
  const isGeneral = ({ name }: RegisterReport): boolean => /^([rast]\d+|fp)$/.test(name);
  const isStatus = (name: string): boolean =>
    /sr$|^(exc_return|shcsr|control|mcause|mstatus)$/.test(name);

  const halves = $derived.by(() => {
    const general = report.registers.filter(isGeneral);
    const middle = Math.ceil(general.length / 2);
    return general.length > MAX_IN_COLUMN
      ? [general.slice(0, middle), general.slice(middle)]
      : [general];
  });
</script>

{#snippet table(registers: RegisterReport[])}
  <table>
    <tbody>
      {#each registers as { name, value, meaning } (name)}
        <tr class:fault={value === report.faultAddress && meaning !== 'not valid'}>
          <th class="mono" scope="row">{name}</th>
          <td class="value nowrap">
            <Copyable {value} linked={!isStatus(name) && meaning !== 'not valid'} />
          </td>
          <td class="muted small wrap">{meaning ?? ''}</td>
        </tr>
      {/each}
    </tbody>
  </table>
{/snippet}

{#if report.registers.length === 0}
  <Empty title="This crash holds no registers">
    A backtrace of the running code needs them. Save them at the same stop as the memory.
  </Empty>
{:else}
  <div class="page">
    <div class="columns" style:grid-template-columns="1.3fr {halves.length}fr">
      <section>
        <h2>Control and status</h2>
        {@render table(report.registers.filter((register) => !isGeneral(register)))}
      </section>
      <section>
        <h2>General</h2>
        <div class="halves">
          {#each halves as half, index (index)}{@render table(half)}{/each}
        </div>
      </section>
    </div>
  </div>
{/if}

<style>
  .page {
    container-type: inline-size;
  }
  .halves {
    display: grid;
    grid-auto-columns: minmax(0, 1fr);
    grid-auto-flow: column;
    gap: 28px;
    align-items: start;
  }
  /* Three tables side by side would leave their notes a few letters to a line. */
  @container (width < 800px) {
    .columns {
      display: flex;
      flex-direction: column;
    }
  }
  th,
  .value {
    width: 1px;
  }
  th,
  td {
    padding-block: 2px;
  }
  .fault .value :global(.mono) {
    color: var(--danger);
    font-weight: 700;
  }
</style>
