<script lang="ts">
  import Activity from '@lucide/svelte/icons/activity';
  import type { CorePlace } from '../../../../app/contract/channel.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import TracePane from './TracePane.svelte';

  const { place }: { place: CorePlace } = $props();
  const trace = new Query('projectData.trace', () => place);
</script>

{#if trace.error}
  <Failure message={trace.error} />
{:else if !trace.value}
  <Empty title="Reading the trace…" />
{:else if trace.value.events.length === 0}
  <Empty icon={Activity} title="The trace holds no events">
    {trace.value.problems.join(' ') ||
      'Firmware records them once it calls PW_TRACE_SET_ENABLED(true).'}
  </Empty>
{:else}
  <!-- New tokens can change which records are readable, and so what an index means. -->
  {#key trace.value.events.length}
    <TracePane
      trace={trace.value}
      fileName="crash-{place.crashId}-trace.json"
      onRate={(rate) => attempt(() => call('projectData.setTickRate', { ...place, rate }))}
    />
  {/key}
{/if}
