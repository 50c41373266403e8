<script lang="ts">
  import Cpu from '@lucide/svelte/icons/cpu';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { chooseFiles } from '../../../shell/open-files.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import Split from '../../../widgets/Split.svelte';
  import BusDialog from './BusDialog.svelte';
  import { chip } from './chip.svelte.ts';
  import ChipPane from './ChipPane.svelte';
  import DroppedSensor from './DroppedSensor.svelte';
  import MapPicker from './MapPicker.svelte';
  import { place } from './place.svelte.ts';
  import RegisterTree from './RegisterTree.svelte';

  let isConnecting = $state(false);
  let sensorFile = $state<string>();
  const tab = new Kept('registers:tab', 'Register');
  chip.start();
  place.start();
  const onConnect = (): unknown => (isConnecting = true);

  const trySample = (): Promise<boolean> =>
    attempt(async () => {
      tab.value = 'Register';
      await Promise.all([chip.choose('tmp105'), chip.connect({ bus: { kind: 'simulated' } })]);
    });

  navigation.receive('registers', (what) => {
    tab.value = 'sensor' in what ? 'Sensor' : 'Register';
    if ('sensor' in what) sensorFile = what.sensor;
    else void attempt(() => chip.choose(what.source));
  });
  offerCommands('registers', () => [
    { title: 'Connect to a chip…', run: onConnect },
    { title: 'Try a simulated TMP105', run: trySample },
  ]);
</script>

<!-- The user may come back from editing the overrides. -->
<svelte:window onfocus={() => chip.reread()} />

{#if chip.isReady}
  <Split name="registers" initial={23}>
    {#snippet first()}
      <div class="side column grow">
        <MapPicker />
        {#if chip.summary}<RegisterTree onPick={() => (tab.value = 'Register')} />{/if}
      </div>
    {/snippet}
    {#snippet second()}
      {#if sensorFile}<DroppedSensor
          file={sensorFile}
          onDone={() => (sensorFile = undefined)}
        />{/if}
      {#if chip.error && !chip.connection}
        <Failure message={chip.error} onRetry={() => chip.reread()} />
      {:else if chip.map ? chip.summary || chip.error : chip.connection}
        {#key chip.source}<ChipPane bind:tab={tab.value} {onConnect} />{/key}
      {:else if chip.map}
        <Loading title="Reading the map…" />
      {:else}
        <Empty icon={Cpu} title="Poke a chip's registers">
          Choose a map, or drop an SVD or YAML file, to read and write registers by name over I2C or
          SPI. With no map, you can still scan a bus and send raw bytes.
          {#snippet actions()}
            <button class="button primary" onclick={trySample}>Try a simulated TMP105</button>
            <button class="button" onclick={chooseFiles}>Open a map…</button>
            <button class="button" onclick={onConnect}>Connect to a bus…</button>
          {/snippet}
        </Empty>
      {/if}
    {/snippet}
  </Split>
{:else}
  <Loading title="Reading the maps…" />
{/if}

{#if isConnecting}<BusDialog onClose={() => (isConnecting = false)} />{/if}
