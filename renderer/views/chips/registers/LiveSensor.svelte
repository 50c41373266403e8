<script lang="ts">
  import Activity from '@lucide/svelte/icons/activity';
  import type { Snippet } from 'svelte';
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import ProjectFiles from '../../../widgets/ProjectFiles.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import { chip } from './chip.svelte.ts';
  import SensorPlots from './SensorPlots.svelte';
  import { typedPath } from './typed.ts';

  const { id, isShown, toggle }: { id: number; isShown: boolean; toggle: Snippet } = $props();
  let wasShown = $state(false);
  $effect(() => void (wasShown ||= isShown));
  const number = $derived(chip.connection?.sensorNumber);
  // The service keeps the samples, so they are here again after a reload.
  const opened = new Answer(
    () => (wasShown ? { id, number } : null),
    (request) => call('registers.recording', { id: request.id }),
  );
  const sensor = $derived(opened.value);
  let isChoosing = $state(false);
  const onChoose = (): unknown => (isChoosing = true);
  const open = (file: string): Promise<unknown> =>
    call('registers.openSensor', { id, file: typedPath(file) });
</script>

{#if sensor}
  {#key sensor}<SensorPlots {id} {sensor} {isShown} {onChoose} {toggle} />{/key}
{:else if opened.error}
  <Failure message={opened.error} onRetry={() => opened.refresh()} />
{:else if sensor === null}
  <Empty icon={Activity} title="No sensor comes with this map">
    A pw_sensor file that binds its channels to this map's fields gives live plots in real units.
    {#snippet actions()}<button class="button" onclick={onChoose}>
        Open a sensor file…
      </button><ProjectFiles
        kind="sensor"
        onPick={(file) => attempt(() => open(file))}
      />{@render toggle()}{/snippet}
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
