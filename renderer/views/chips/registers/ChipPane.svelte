<script lang="ts">
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Badge from '../../../widgets/Badge.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Switch from '../../../widgets/Switch.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import { chip } from './chip.svelte.ts';
  import Console from './Console.svelte';
  import Dumps from './Dumps.svelte';
  import { editor } from './editor.svelte.ts';
  import History from './History.svelte';
  import OverrideProblems from './OverrideProblems.svelte';
  import Pinned from './Pinned.svelte';
  import { place } from './place.svelte.ts';
  import { readAll } from './read-all.ts';
  import RegisterPane from './RegisterPane.svelte';
  import Scan from './Scan.svelte';
  import Scripts from './Scripts.svelte';
  import Sensor from './Sensor.svelte';

  let { tab = $bindable(), onConnect }: { tab: string; onConnect: () => void } = $props();
  let isReadingAll = $state(false);
  const { map, summary, connection } = $derived(chip);
  const { selected } = $derived(place);
  const selectedPath = $derived(selected?.kind === 'register' ? selected.path : undefined);
  const id = $derived(connection?.id);
  const tabs = $derived([
    ...(map ? ['Register', 'Sensor', 'Dumps'] : []),
    ...(connection && connection.kind !== 'i2c' ? [] : ['Scan']),
    ...['Console', 'History', 'Scripts'],
  ]);
  const shown = $derived(tabs.includes(tab) ? tab : tabs[0]!);
  const detail = new Query('maps.register', () =>
    map && summary && selectedPath ? { map, path: selectedPath } : null,
  );

  async function read(id: number, peripheral?: string): Promise<void> {
    if (isReadingAll) return;
    isReadingAll = true;
    await readAll(id, peripheral);
    isReadingAll = false;
  }

  const cancel = (id: number): Promise<boolean> => attempt(() => call('registers.cancel', { id }));

  /** An answer that comes after the user has left its tab does not take them elsewhere. */
  function showRegister(path: string): void {
    if (shown !== 'Dumps') return;
    place.reveal(path);
    tab = 'Register';
  }

  editor.start();

  function makeScript(id: number, from: number): void {
    editor.wanted = { id: null, history: { id, from } };
    tab = 'Scripts';
  }

  offerCommands('registers', () => [
    ...tabs.map((title, index) => ({
      title: `Show the ${title.toLowerCase()}`,
      keys: String(index + 1),
      run: () => (tab = title),
    })),
    ...(id && map ? [{ title: 'Read all that is safe', keys: 'A', run: () => read(id) }] : []),
  ]);
</script>

<header class="tabbed-head">
  <div class="row head">
    <div class="row subject">
      <h1 class="clip" title={summary?.description}>{summary?.name ?? 'No map'}</h1>
      {#if connection}
        <span class="muted clip" title={connection.name}>{connection.name}</span>
        {#if connection.target.bus.kind === 'simulated'}<Badge tone="warning">
            no real hardware
          </Badge>{/if}
        <Badge tone={connection.allowWrites ? 'danger' : 'success'}>
          {connection.allowWrites ? 'writable' : 'read-only'}
        </Badge>
        {#if isReadingAll}<progress aria-label="Reading"></progress>{/if}
      {:else}
        <Badge>no bus</Badge>
        <span class="muted clip">
          {chip.dumpName ? `Values from ${chip.dumpName}` : summary?.description}
        </span>
      {/if}
    </div>
    <div class="row controls">
      {#if connection}
        {@const { allowWrites, allowPageSelects } = connection}
        {#if summary?.chip?.paging}
          <!-- It keeps its room, so that the other switch never moves under the pointer. -->
          <label class="row nowrap" style:visibility={allowWrites ? 'hidden' : undefined}>
            <Switch
              isOn={allowPageSelects}
              change={(pageSelects) => chip.allow({ pageSelects })}
            />Allow page selects
          </label>
        {/if}
        <label class="row nowrap">
          <Switch isOn={allowWrites} change={(writes) => chip.allow({ writes })} />Allow writes
        </label>
        {#if map}
          <button
            class="button read-all"
            title="Reads every register that is safe to read"
            onclick={() => (isReadingAll ? cancel : read)(connection.id)}
          >
            {isReadingAll ? 'Cancel' : 'Read all'}
          </button>
        {/if}
        <button class="button" onclick={() => attempt(() => chip.disconnect())}>Disconnect</button>
      {:else}
        <button class="button primary" onclick={onConnect}>Connect…</button>
      {/if}
    </div>
  </div>
  <Tabs
    label="Tools for the chip"
    tabs={tabs.map((title) => ({ id: title, title }))}
    bind:selected={() => shown, (title) => (tab = title)}
  />
</header>
{#if chip.error || summary?.overrideProblems.length}
  <div class="callouts"><Alert message={chip.error} /><OverrideProblems /></div>
{/if}

{#snippet withoutBus()}
  <Empty title="This needs a bus">
    Connect to a real chip, or to one that is simulated from the map.
    {#snippet actions()}
      <button class="button" onclick={onConnect}>Choose a bus…</button>
      <button
        class="button"
        onclick={() => attempt(() => chip.connect({ bus: { kind: 'simulated' } }))}
      >
        Simulate this chip
      </button>
    {/snippet}
  </Empty>
{/snippet}

{#key id}
  <!-- These stay alive behind the other tabs, and so keep their results, but send nothing there. -->
  {#if map}
    <div class="column grow" hidden={shown !== 'Sensor'}>
      <Sensor {id} isShown={shown === 'Sensor'} {withoutBus} />
    </div>
  {/if}
  {#if id}
    <div class="column grow" hidden={shown !== 'Scan'}><Scan {id} /></div>
    <div class="column grow" hidden={shown !== 'Console'}><Console {id} /></div>
  {/if}
  <div class="column grow" hidden={shown !== 'Register'}>
    {#if detail.error}
      <Failure message={detail.error} />
    {:else if detail.value}
      {#key JSON.stringify([detail.value, chip.dumpName])}
        <RegisterPane detail={detail.value} isShown={shown === 'Register'} />
      {/key}
    {:else if selected?.kind === 'peripheral'}
      <Empty title={selected.path}>
        Open it in the tree with a click or →, and choose a register.
        {#snippet actions()}
          {#if id}<button class="button" onclick={() => read(id, selected.path)}>
              Read its registers
            </button>{/if}
        {/snippet}
      </Empty>
    {/if}
    {#if id && place.choices.pins.length > 0}<Pinned {id} isShown={shown === 'Register'} />{/if}
  </div>
{/key}
{#if shown === 'Dumps' && map}
  <Dumps {map} onRegister={showRegister} />
{:else if shown === 'Scripts'}
  <Scripts />
{:else if shown === 'History' && id}
  <History {id} onScript={(from) => makeScript(id, from)} />
{:else if shown !== 'Register' && shown !== 'Sensor' && !id}
  {@render withoutBus()}
{/if}

<style>
  .head {
    flex-wrap: wrap;
    row-gap: 4px;
  }
  .subject {
    flex: 1 1 440px;
  }
  h1 {
    flex: none;
    max-width: 45%;
  }
  .controls,
  label {
    flex: none;
  }
  .controls {
    margin-left: auto;
  }
  label {
    margin-right: 6px;
  }
  .read-all {
    min-width: 70px;
  }
  progress {
    width: 60px;
  }
</style>
