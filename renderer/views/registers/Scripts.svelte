<script lang="ts">
  import type { Saved } from '../../../app/contract/registers.ts';
  import type { LineReport } from '../../../app/registers/run-script.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt, notify } from '../../shell/notices.svelte.ts';
  import { Query } from '../../shell/query.svelte.ts';
  import Alert from '../../widgets/Alert.svelte';
  import Callout from '../../widgets/Callout.svelte';
  import Confirm from '../../widgets/Confirm.svelte';
  import Prompt from '../../widgets/Prompt.svelte';
  import { Work } from '../../widgets/work.svelte.ts';
  import { chip } from './chip.svelte.ts';
  import ExportPrompt from './ExportPrompt.svelte';
  import Reports from './Reports.svelte';

  const MAX_SHOWN_LINES = 500;
  const EXAMPLE =
    '# One transaction or delay a line\ni2c 0x48 write 01 60\ndelay 250 ms\ni2c 0x48 write 01 read 1 expect 60';
  let { script = $bindable() }: { script: string } = $props();
  const saved = new Query('maps.scripts', () => ({ map: chip.map })).orNotify();
  const id = $derived(chip.connection?.id);
  let opened = $state.raw<Saved>();
  let reports = $state.raw<LineReport[]>([]);
  const running = new Work();
  let dialog = $state<'save' | 'export' | 'remove' | null>(null);
  const onClose = (): unknown => (dialog = null);
  const done = $derived(reports.filter(({ outcome }) => outcome === 'ok').length);
  // A run stops at its first fault, so that is the part to see.
  const start = $derived(Math.max(0, done + 1 - MAX_SHOWN_LINES));

  async function open(wanted: number): Promise<void> {
    script = await call('maps.script', { id: wanted });
    [opened, reports, running.error] = [
      saved.value?.find((one) => one.id === wanted),
      [],
      undefined,
    ];
  }

  async function save(name: string): Promise<void> {
    await call('maps.saveScript', { map: chip.map, name, script });
    notify('success', `Saved ${name}.`);
  }

  function run(): void {
    reports = [];
    void running.run(async () => (reports = await call('registers.run', { id: id!, script })));
  }

  async function remove(): Promise<void> {
    await call('maps.removeSaved', { id: opened!.id });
    opened = undefined;
  }
</script>

<div class="toolbar">
  <select
    aria-label="Saved scripts"
    bind:value={() => opened?.id ?? 0, (wanted) => attempt(() => open(wanted))}
  >
    <option value={0} disabled>
      {saved.value?.length ? 'Open a saved script…' : 'None is saved'}
    </option>
    {#each saved.value ?? [] as one (one.id)}<option value={one.id}>{one.name}</option>{/each}
  </select>
  {#if opened}<button class="button" onclick={() => (dialog = 'remove')}>Remove…</button>{/if}
  <span class="grow"></span>
  <button class="button" disabled={!script} onclick={() => (dialog = 'save')}>Save…</button>
  <button class="button" disabled={!script} onclick={() => (dialog = 'export')}>Export…</button>
  {#if running.isBusy}
    <progress aria-label="Running"></progress>
    <button class="button" onclick={() => attempt(() => call('registers.cancel', { id: id! }))}>
      Stop
    </button>
  {:else}
    <button
      class="button primary"
      title={id ? undefined : 'Connect to a bus first'}
      disabled={!id || !script}
      onclick={run}
    >
      Run
    </button>
  {/if}
</div>
<div class="page">
  <textarea
    class="mono"
    aria-label="Script"
    wrap="off"
    spellcheck="false"
    placeholder={EXAMPLE}
    bind:value={script}></textarea>
  <Alert message={running.error} />
  {#if reports.length > 0}
    <Callout tone={done === reports.length ? 'success' : 'warning'}>
      <span role="status">{done} of {reports.length} steps went well.</span>
    </Callout>
    <Reports reports={reports.slice(start, start + MAX_SHOWN_LINES)} />
  {/if}
</div>

{#if dialog === 'save'}
  <Prompt title="Save the script" label="Name" action="Save" onSubmit={save} {onClose} />
{:else if dialog === 'export'}
  <ExportPrompt
    title="Export the script"
    write={(path) => call('maps.exportScript', { path, script })}
    {onClose}
  />
{:else if dialog === 'remove'}
  <Confirm
    title="Remove {opened?.name}?"
    action="Remove"
    onConfirm={() => attempt(remove)}
    {onClose}
  >
    Its text stays in the editor.
  </Confirm>
{/if}

<style>
  .page {
    gap: 10px;
  }
  textarea {
    flex: none;
    height: max(220px, 40%);
    padding: 8px;
    resize: vertical;
  }
</style>
