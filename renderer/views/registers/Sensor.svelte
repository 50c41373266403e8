<script lang="ts">
  import Activity from '@lucide/svelte/icons/activity';
  import { untrack } from 'svelte';
  import type { SensorSummary } from '../../../app/contract/registers.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import Empty from '../../widgets/Empty.svelte';
  import Loading from '../../widgets/Loading.svelte';
  import ProjectFiles from '../../widgets/ProjectFiles.svelte';
  import Prompt from '../../widgets/Prompt.svelte';
  import SensorPlots from './SensorPlots.svelte';

  const { id, isShown }: { id: number; isShown: boolean } = $props();
  let sensor = $state.raw<SensorSummary | null>();
  let isChoosing = $state(false);
  const onChoose = (): unknown => (isChoosing = true);
  const open = async (file?: string): Promise<unknown> =>
    (sensor = await call('registers.openSensor', { id, file }));

  $effect(() => {
    if (isShown && sensor === undefined)
      untrack(() => void attempt(open).then(() => (sensor ??= null)));
  });
</script>

{#if sensor}
  {#key sensor}<SensorPlots {id} {sensor} {isShown} {onChoose} />{/key}
{:else if sensor === null}
  <Empty icon={Activity} title="No sensor comes with this map">
    A pw_sensor file that binds its channels to this map's fields gives live plots in real units.
    {#snippet actions()}<button class="button" onclick={onChoose}>
        Open a sensor file…
      </button><ProjectFiles kind="sensor" onPick={(file) => attempt(() => open(file))} />{/snippet}
  </Empty>
{:else}
  <Loading title="Reading the sensor…" />
{/if}

{#if isChoosing}
  <Prompt
    title="Open a sensor"
    label="A pw_sensor YAML file on the machine that runs Snout"
    action="Open"
    browse="file"
    onSubmit={open}
    onClose={() => (isChoosing = false)}
  />
{/if}
