<script lang="ts">
  import type { CrashReport, RegisterReport } from '../../../app/crash/report.ts';
  import Copyable from '../../widgets/Copyable.svelte';
  import Empty from '../../widgets/Empty.svelte';

  const { report }: { report: CrashReport } = $props();
  const isGeneral = ({ name }: RegisterReport): boolean => /^([rast]\d+|fp)$/.test(name);
  const isStatus = (name: string): boolean =>
    /sr$|^(exc_return|shcsr|control|mcause|mstatus)$/.test(name);
</script>

{#snippet list(title: string, registers: RegisterReport[])}
  <section>
    <h2>{title}</h2>
    <table>
      <tbody>
        {#each registers as { name, value, meaning } (name)}
          <tr class:fault={value === report.faultAddress && meaning !== 'not valid'}>
            <th class="mono" scope="row">{name}</th>
            <td class="value nowrap">
              <Copyable {value} linked={!isStatus(name) && meaning !== 'not valid'} />
            </td>
            <td class="muted wrap">{meaning ?? ''}</td>
          </tr>
        {/each}
      </tbody>
    </table>
  </section>
{/snippet}

{#if report.registers.length === 0}
  <Empty title="This snapshot holds no registers" />
{:else}
  <div class="page">
    <div class="columns">
      {@render list(
        'Control and status',
        report.registers.filter((register) => !isGeneral(register)),
      )}
      {@render list('General', report.registers.filter(isGeneral))}
    </div>
  </div>
{/if}

<style>
  .columns {
    display: grid;
    grid-template-columns: 1.4fr 1fr;
    gap: 28px;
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
