<!-- The facts of an ELF, and which of its sections go into the image. -->
<script lang="ts">
  import type { SvelteSet } from 'svelte/reactivity';
  import { infoFacts } from '../../../../app/workspace/sizes/info.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import { formatCount } from '../../../widgets/format.ts';
  import Loading from '../../../widgets/Loading.svelte';
  import Pager from '../../../widgets/Pager.svelte';
  import type { FirmwareOption, Choices } from './choices.svelte.ts';
  import { CONTENT_SHADES } from './look.ts';

  const PAGE_SIZE = 200;
  const {
    choices,
    current,
    leftOut,
  }: { choices: Choices; current: FirmwareOption; leftOut: SvelteSet<string> } = $props();
  const info = new Query(
    'outputs.info',
    () => {
      choices.followChanges();
      return { firmware: current.firmware, remove: [...leftOut] };
    },
    { keepAcross: ['remove'] },
  );
  let offset = $state(0);
</script>

{#snippet address(value: string | null)}<td class="number nowrap">
    {#if value}<Copyable {value} />{/if}
  </td>{/snippet}

{#if info.error}
  <Failure message={info.error} />
{:else if info.value}
  {@const { sections, segments, buildId, image, warnings } = info.value}
  <div class="page">
    {#each [...warnings, ...image.warnings] as warning, index (index)}
      <Callout tone="warning">{warning}</Callout>
    {/each}
    <div class="columns">
      <div class="column">
        <dl class="facts">
          {#each infoFacts(info.value) as [label, text] (label)}
            <dt class="muted">{label}</dt>
            <dd class="wrap">
              {#if text === buildId}<Copyable value={text} />{:else}{text}{/if}
            </dd>
          {/each}
        </dl>
        {#if segments.length > 0}
          <section>
            <h2>Segments</h2>
            <table>
              <thead>
                <tr>
                  <th>Type</th><th>Flags</th><th class="number">Address</th><th class="number">
                    Stored at
                  </th>
                  <th class="number">In the file</th><th class="number">In memory</th>
                </tr>
              </thead>
              <tbody>
                {#each segments as segment, index (index)}
                  <tr>
                    <td>{segment.type}</td>
                    <td class="mono">{segment.flags}</td>
                    {@render address(segment.address)}
                    {@render address(segment.loadAddress)}
                    <td class="number">{formatCount(segment.fileSize)}</td>
                    <td class="number">{formatCount(segment.size)}</td>
                  </tr>
                {/each}
              </tbody>
            </table>
          </section>
        {/if}
      </div>
      <section>
        <div class="row">
          <h2 class="grow">Sections</h2>
          <Pager {offset} size={PAGE_SIZE} total={sections.length} onMove={(to) => (offset = to)} />
        </div>
        <table>
          <thead>
            <tr>
              <th>Name</th><th>Holds</th><th class="number">Bytes</th><th class="number">
                Address
              </th>
              <th class="number">Stored at</th><th>In the .bin</th>
            </tr>
          </thead>
          <tbody>
            {#each sections.slice(offset, offset + PAGE_SIZE) as section, index (index)}
              {@const { name, content } = section}
              <tr class:muted={content === null}>
                <td class="mono wrap">{name}</td>
                <td class="nowrap">
                  {content ? CONTENT_SHADES[content].label : 'Not on the target'}
                </td>
                <td class="number">{formatCount(section.size)}</td>
                {@render address(section.address)}
                {@render address(section.loadAddress)}
                <td>
                  {#if section.loadAddress !== null}
                    <input
                      type="checkbox"
                      aria-label="Put {name} in the .bin"
                      checked={!leftOut.has(name)}
                      onchange={() => leftOut.delete(name) || leftOut.add(name)}
                    />
                  {/if}
                </td>
              </tr>
            {/each}
          </tbody>
        </table>
      </section>
    </div>
  </div>
{:else}
  <Loading title="Reading {current.name}…" />
{/if}

<style>
  @media (width >= 1200px) {
    .columns {
      grid-template-columns: minmax(0, 1fr) minmax(0, 1.4fr);
    }
  }
</style>
