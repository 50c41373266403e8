<script lang="ts">
  import ArrowLeftRight from '@lucide/svelte/icons/arrow-left-right';
  import Copy from '@lucide/svelte/icons/copy';
  import { baseName } from '../../../../../app/base/text.ts';
  import { comparisonLines } from '../../../../../app/crash/compare/compare-text.ts';
  import { compareCrashes } from '../../../../../app/crash/compare/compare.ts';
  import { chooseCore } from '../../../../../app/crash/analysis/choose-core.ts';
  import { withRelated } from '../../../../../app/crash/analysis/related.ts';
  import { copy } from '../../../../shell/notices.svelte.ts';
  import { preferences } from '../../../../shell/preferences.svelte.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Failure from '../../../../widgets/Failure.svelte';
  import Loading from '../../../../widgets/Loading.svelte';
  import ComparedSection from './ComparedSection.svelte';

  interface Props {
    ids: [left: number, right: number];
    onSwap: () => void;
    onPickAnother: () => void;
    onClose: () => void;
  }

  const TEXT_WIDTH = 160;
  const { ids, onSwap, onPickAnother, onClose }: Props = $props();
  const queries = [0, 1].map((side) => new Query('triage.crash', () => ({ id: ids[side]! })));
  const chosenCores = $state<number[]>([]);
  const onlyDifferences = $derived(preferences.get('compare:onlyDifferences', false));

  const error = $derived(queries[0]!.error ?? queries[1]!.error);
  const sides = $derived(
    queries.flatMap(({ value }, side) => {
      if (!value) return [];
      const cores = withRelated(value.report);
      const core = chosenCores[side] ?? chooseCore(value.report);
      return {
        name: `Crash ${value.id} · ${baseName(value.source)}`,
        source: value.source,
        cores,
        core,
        report: cores[core]!,
      };
    }),
  );
  const comparison = $derived(
    sides.length === 2 ? compareCrashes(sides[0]!.report, sides[1]!.report) : null,
  );

  function copyText(): void {
    const lines = comparisonLines(comparison!, [sides[0]!.name, sides[1]!.name], {
      width: TEXT_WIDTH,
      onlyDifferences,
    });
    void copy(`${lines.join('\n')}\n`, 'the comparison as text');
  }
</script>

<div class="row">
  <p class="grow" role="status">{comparison?.summary ?? ''}</p>
  <label class="row nowrap">
    <input
      type="checkbox"
      checked={onlyDifferences}
      onchange={() => preferences.set('compare:onlyDifferences', !onlyDifferences)}
    />Only differences
  </label>
  <button class="button" disabled={!comparison} onclick={copyText}><Copy />Copy as text</button>
  <button class="button" onclick={onSwap}><ArrowLeftRight />Swap</button>
  <button class="button" onclick={onPickAnother}>Another crash…</button>
  <button class="button primary" onclick={onClose}>Close</button>
</div>
{#if error}
  <Failure message={error} />
{:else if !comparison}
  <Loading title="Reading both crashes…" />
{:else}
  <!-- The keyboard must reach it to scroll it. -->
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <div
    class="sheet grow"
    role="region"
    aria-label="Comparison"
    tabindex="0"
    {@attach (sheet) => sheet.focus()}
  >
    <table>
      <colgroup><col class="names" /><col /><col class="marks" /><col /></colgroup>
      <thead>
        <tr>
          {#each sides as { name, source, cores, core, report }, side (side)}
            <td></td>
            <th scope="col">
              <span class="row">
                <span class="clip" title={source}>{name}</span>
                {#if cores.length > 1}
                  <select
                    aria-label="Core of {name}"
                    value={core}
                    onchange={({ currentTarget }) =>
                      (chosenCores[side] = Number(currentTarget.value))}
                  >
                    {#each cores as { device, project }, index (index)}<option value={index}>
                        {device ?? project ?? `Core ${index}`}
                      </option>{/each}
                  </select>
                {/if}
              </span>
              {#each new Set([...cores[0]!.problems, ...report.problems]) as problem (problem)}<span
                  class="problem small wrap"
                >
                  {problem}
                </span>{/each}
            </th>
          {/each}
        </tr>
      </thead>
      {#each comparison.sections as section, index (`${index}/${section.title}`)}
        <ComparedSection {section} {onlyDifferences} />
      {/each}
    </table>
  </div>
{/if}

<style>
  .sheet {
    overflow: auto;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--surface);
  }
  table {
    table-layout: fixed;
  }
  .names {
    width: 150px;
  }
  .marks {
    width: 26px;
  }
  thead {
    position: sticky;
    top: 0;
    z-index: 1;
    background: var(--surface-chrome);
  }
  th {
    padding: 6px 8px;
    color: var(--text);
    font-size: var(--size);
    font-weight: 600;
  }
  .problem {
    display: block;
    color: var(--warning);
    font-weight: 400;
  }
</style>
