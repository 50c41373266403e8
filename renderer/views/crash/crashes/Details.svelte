<script lang="ts">
  import type { CorePlace } from '../../../../app/crash/places.ts';
  import { factsOf, factsTitleOf } from '../../../../app/crash/analysis/render.ts';
  import type { CrashReport } from '../../../../app/crash/analysis/report.ts';
  import Copyable from '../../../widgets/Copyable.svelte';
  import { formatSize, shorten } from '../../../widgets/format.ts';
  import ProjectFields from './data/ProjectFields.svelte';

  const { report, place, source }: { place: CorePlace; report: CrashReport; source: string } =
    $props();
</script>

{#snippet list(title: string, rows: string[][])}
  {#if rows.length > 0}
    <section>
      <h2>{title}</h2>
      <table>
        <tbody>
          {#each rows as [name, value = ''], index (index)}
            <tr>
              <th class="wrap" scope="row">{name}</th><td>
                {#if value}<Copyable {value} shown={shorten(value)} />{/if}
              </td>
            </tr>
          {/each}
        </tbody>
      </table>
    </section>
  {/if}
{/snippet}

<div class="page">
  <div class="columns">
    {@render list(factsTitleOf(report), [...factsOf(report), ['Imported from', source]])}
    <div class="column">
      {@render list('Tags', Object.entries(report.tags))}
      {@render list(
        'Metrics',
        report.metrics.map(({ path, value }) => [
          path.join(' / '),
          String(value ?? 'not captured'),
        ]),
      )}
      {@render list(
        'Memory regions',
        report.memoryRegions.map(({ name, address, size }) => [
          `${name ?? '(unnamed)'}, ${formatSize(size)}`,
          address,
        ]),
      )}
    </div>
  </div>
  <ProjectFields {place} />
</div>

<style>
  .columns {
    grid-template-columns: 1.4fr 1fr;
  }

  th {
    width: 150px;
    min-width: 110px;
  }
</style>
