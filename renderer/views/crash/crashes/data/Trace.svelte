<script lang="ts">
  import Activity from '@lucide/svelte/icons/activity';
  import { getAbortSignal } from 'svelte';
  import { messageOf } from '../../../../../app/base/error.ts';
  import type { ProgressStep } from '../../../../../app/base/steps.ts';
  import { plural } from '../../../../../app/base/text.ts';
  import type { CorePlace } from '../../../../../app/crash/places.ts';
  import { call } from '../../../../shell/channels.svelte.ts';
  import { attempt } from '../../../../shell/notices.svelte.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Empty from '../../../../widgets/Empty.svelte';
  import Failure from '../../../../widgets/Failure.svelte';
  import { formatCount } from '../../../../widgets/format.ts';
  import Loading from '../../../../widgets/Loading.svelte';
  import { loadTrace } from './load-trace.ts';
  import TracePane from './TracePane.svelte';

  const { place }: { place: CorePlace } = $props();
  const settings = new Query('projectData.traceState', () => place);
  const revision = $derived(settings.value?.revision);
  const { crashId, core } = $derived(place);
  let step = $state<ProgressStep>();
  const showProgress = (done: number, total: number): void =>
    void (step = {
      title: `${formatCount(done)} of ${plural(total, 'event')}`,
      done,
      total,
    });
  const reading = $derived(
    revision === undefined ? null : loadTrace({ crashId, core }, getAbortSignal(), showProgress),
  );
</script>

{#snippet waiting()}<Loading title="Reading the trace…" {step} />{/snippet}

{#if settings.error}
  <Failure message={settings.error} />
{:else if !reading}
  {@render waiting()}
{:else}
  {#await reading}
    {@render waiting()}
  {:then trace}
    {#if trace.events.length === 0}
      <Empty icon={Activity} title="The trace holds no events">
        {trace.problems.join(' ') ||
          'Firmware records them once it calls PW_TRACE_SET_ENABLED(true).'}
      </Empty>
    {:else}
      {#key trace}
        <TracePane
          {trace}
          ticksPerSecond={settings.value?.ticksPerSecond ?? null}
          fileName="crash-{crashId}-trace.json"
          onRate={(rate) => attempt(() => call('projectData.setTickRate', { ...place, rate }))}
        />
      {/key}
    {/if}
  {:catch error}
    <Failure message={messageOf(error)} />
  {/await}
{/if}
