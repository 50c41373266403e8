<script lang="ts">
  import { call } from '../../shell/channels.svelte.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import { Query } from '../../shell/query.svelte.ts';
  import Badge from '../../widgets/Badge.svelte';
  import Empty from '../../widgets/Empty.svelte';
  import Failure from '../../widgets/Failure.svelte';
  import Switch from '../../widgets/Switch.svelte';
  import Tabs from '../../widgets/Tabs.svelte';
  import { chip } from './chip.svelte.ts';
  import Console from './Console.svelte';
  import Dumps from './Dumps.svelte';
  import History from './History.svelte';
  import Pinned from './Pinned.svelte';
  import { readAll } from './read-all.ts';
  import RegisterPane from './RegisterPane.svelte';
  import Scan from './Scan.svelte';
  import Scripts from './Scripts.svelte';
  import Sensor from './Sensor.svelte';

  let { tab = $bindable(), onConnect }: { tab: string; onConnect: () => void } = $props();
  let script = $state('');
  let isReadingAll = $state(false);
  const { map, summary, connection, selected } = $derived(chip);
  const id = $derived(connection?.id);
  const tabs = $derived([
    ...(map ? ['Register', 'Sensor', 'Dumps'] : []),
    ...(connection?.kind === 'spi' ? [] : ['Scan']),
    ...['Console', 'History', 'Scripts'],
  ]);
  const shown = $derived(tabs.includes(tab) ? tab : tabs[0]!);
  const detail = new Query('maps.register', () =>
    map && selected?.kind === 'register' ? { map, path: selected.path } : null,
  );

  async function read(id: number, peripheral?: string): Promise<void> {
    if (isReadingAll) return;
    isReadingAll = true;
    await readAll(id, peripheral);
    isReadingAll = false;
  }

  const cancel = (id: number): Promise<boolean> => attempt(() => call('registers.cancel', { id }));

  function showRegister(path: string): void {
    chip.selected = { kind: 'register', path };
    tab = 'Register';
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
  <div class="row">
    <h1 class="nowrap" title={summary?.description}>{summary?.name ?? 'No map'}</h1>
    {#if connection}
      {@const { allowWrites, allowPageSelects } = connection}
      <span class="muted clip">{connection.name}</span>
      {#if connection.target.bus.kind === 'simulated'}<Badge tone="warning">
          no real hardware
        </Badge>{/if}
      <Badge tone={allowWrites ? 'danger' : 'success'}>
        {allowWrites ? 'writable' : 'read-only'}
      </Badge>
      <span class="grow"></span>
      {#if isReadingAll}<progress aria-label="Reading"></progress>{/if}
      {#if summary?.chip?.paging && !allowWrites}
        <label class="row nowrap">
          <Switch isOn={allowPageSelects} change={(on) => chip.allow(false, on)} />Allow page
          selects
        </label>
      {/if}
      <label class="row nowrap">
        <Switch isOn={allowWrites} change={(on) => chip.allow(on, allowPageSelects)} />Allow writes
      </label>
      {#if map}
        <button
          class="button"
          title="Reads every register that is safe to read"
          onclick={() => (isReadingAll ? cancel : read)(connection.id)}
        >
          {isReadingAll ? 'Cancel' : 'Read all'}
        </button>
      {/if}
      <button class="button" onclick={() => attempt(() => chip.disconnect())}>Disconnect</button>
    {:else}
      <Badge>no bus</Badge>
      <span class="muted clip grow">
        {chip.dumpName ? `Values from ${chip.dumpName}` : summary?.description}
      </span>
      <button class="button primary" onclick={onConnect}>Connect…</button>
    {/if}
  </div>
  <Tabs
    label="Tools for the chip"
    tabs={tabs.map((title) => ({ id: title, title }))}
    bind:selected={() => shown, (title) => (tab = title)}
  />
</header>

{#key id}
  <!-- These stay alive behind the other tabs, and so keep their results, but send nothing there. -->
  {#if id}
    {#if map}<div class="column grow" hidden={shown !== 'Sensor'}>
        <Sensor {id} isShown={shown === 'Sensor'} />
      </div>{/if}
    <div class="column grow" hidden={shown !== 'Scan'}><Scan {id} /></div>
    <div class="column grow" hidden={shown !== 'Console'}><Console {id} /></div>
  {/if}
  <div class="column grow" hidden={shown !== 'Register'}>
    {#if detail.error}
      <Failure message={detail.error} />
    {:else if detail.value}
      {#key `${detail.value.path} ${chip.dumpName}`}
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
    {#if id && chip.pinned.length > 0}<Pinned {id} isShown={shown === 'Register'} />{/if}
  </div>
{/key}
{#if shown === 'Dumps' && map}
  <Dumps {map} onRegister={showRegister} />
{:else if shown === 'Scripts'}
  <Scripts bind:script />
{:else if shown === 'History' && id}
  <History {id} onScript={(text) => ([script, tab] = [text, 'Scripts'])} />
{:else if shown !== 'Register' && !id}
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
{/if}

<style>
  label {
    margin-right: 6px;
  }

  progress {
    width: 60px;
  }
</style>
