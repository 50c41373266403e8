<script lang="ts">
  import Activity from '@lucide/svelte/icons/activity';
  import { messageOf } from '../../../../app/base/error.ts';
  import type { CorePlace } from '../../../../app/contract/channel.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import TracePane from './TracePane.svelte';

  const { place }: { place: CorePlace } = $props();
  const settings = new Query('projectData.traceState', () => place);
  const revision = $derived(settings.value?.revision);
  const { crashId, core } = $derived(place);
  const reading = $derived(
    revision === undefined ? null : call('projectData.trace', { crashId, core }),
  );
</script>

{#snippet waiting()}<Empty title="Reading the trace…" />{/snippet}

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
