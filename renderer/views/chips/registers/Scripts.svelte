<script lang="ts">
  import type { SavedItem } from '../../../../app/chips/view/model.ts';
  import type { LineReport } from '../../../../app/chips/session/run-script.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt, notify } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Badge from '../../../widgets/Badge.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import Confirm from '../../../widgets/Confirm.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';
  import { chip } from './chip.svelte.ts';
  import { editor } from './editor.svelte.ts';
  import ExportPrompt from './ExportPrompt.svelte';
  import Reports from './Reports.svelte';
  import { typedName, typedScript } from './typed.ts';

  const MAX_SHOWN_LINES = 500;
  const EXAMPLE =
    '# One transaction or delay a line\ni2c 0x48 write 01 60\ndelay 250 ms\ni2c 0x48 write 01 read 1 expect 60';
  const script = $derived(editor.content.text);
  const isEmpty = $derived(script.trim() === '');
  const saved = new Query('maps.scripts', () => ({ map: chip.map })).orNotify();
  const id = $derived(chip.connection?.id);
  const opened = $derived(saved.value?.find((one) => one.id === editor.content.id));
  /** The last run, and the text that it was of. */
  let ran = $state.raw<{ script: string; reports: LineReport[] }>();
  const reports = $derived(ran?.reports ?? []);
  const running = new Work();
  let dialog = $state.raw<
    | { kind: 'save'; name: string }
    | { kind: 'export' }
    | { kind: 'remove'; saved: SavedItem }
    | null
  >(null);
  /** Another saved script, whose name the user has given to this one. */
  let namesake = $state.raw<SavedItem>();
  const onClose = (): unknown => (dialog = null);
  const done = $derived(reports.filter(({ outcome }) => outcome === 'ok').length);
  // A run stops at its first failure, so that is the part to see.
  const start = $derived(Math.max(0, done + 1 - MAX_SHOWN_LINES));

  function open(id: number): void {
    editor.wanted = { id };
    [ran, running.error] = [undefined, undefined];
  }

  async function save(name: string, replaced?: SavedItem): Promise<void> {
    await editor.save(chip.map, name, replaced?.id);
    notify('success', `Saved ${name}.`);
  }

  async function saveAs(typed: string): Promise<void> {
    const name = typedName(typed);
    typedScript(script);
    const same = (await call('maps.scripts', { map: chip.map })).filter((one) => one.name === name);
    const own = same.find((one) => one.id === editor.content.id);
    if (own || same.length === 0) await save(name, own);
    else namesake = same[0];
  }

  function run(): void {
    ran = undefined;
    void running.run(async () => {
      const request = { id: id!, script: typedScript(script) };
      ran = { script: request.script, reports: await call('registers.run', request) };
    });
  }
</script>

<div class="toolbar">
  <select
    aria-label="Saved scripts"
    bind:value={() => editor.wanted?.id ?? editor.offered?.id ?? opened?.id ?? 0, open}
  >
    <option value={0} disabled>
      {saved.value?.length ? 'Open a saved script…' : 'None is saved'}
    </option>
    {#each saved.value ?? [] as one (one.id)}<option value={one.id}>{one.name}</option>{/each}
  </select>
  {#if opened}
    <button class="button" onclick={() => (dialog = { kind: 'remove', saved: opened })}>
      Remove…
    </button>
  {/if}
  {#if editor.isUnsaved}<Badge>not saved</Badge>{/if}
  <span class="grow"></span>
  <button
    class="button"
    disabled={isEmpty}
    onclick={() => (dialog = { kind: 'save', name: opened?.name ?? '' })}
  >
    Save…
  </button>
  <button class="button" disabled={isEmpty} onclick={() => (dialog = { kind: 'export' })}>
    Export…
  </button>
  {#if running.isBusy}
    <progress aria-label="Running"></progress>
    <button class="button" onclick={() => attempt(() => call('registers.cancel', { id: id! }))}>
      Stop
    </button>
  {:else}
    <button
      class="button primary"
      title={id ? undefined : 'Connect to a bus first'}
      disabled={!id || isEmpty}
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
    bind:value={() => script, (text) => editor.type(text)}></textarea>
  <Alert message={running.error} />
  {#if reports.length > 0}
    <Callout tone={done === reports.length ? 'success' : 'warning'}>
      <span role="status">{done} of {reports.length} steps went well.</span>
      {#if ran?.script !== script}The script has changed since.{/if}
    </Callout>
    <Reports reports={reports.slice(start, start + MAX_SHOWN_LINES)} />
  {/if}
</div>

{#if editor.offered}
  <Confirm
    title="Discard the unsaved script?"
    action="Discard it"
    onConfirm={() => editor.put(editor.offered!)}
    onClose={() => (editor.offered = undefined)}
  >
    The other script would take its place in the editor. To keep it, cancel and save it first.
  </Confirm>
{:else if dialog?.kind === 'save'}
  <Prompt
    title="Save the script"
    label="Name"
    action="Save"
    initial={dialog.name}
    onSubmit={saveAs}
    {onClose}
  />
{:else if dialog?.kind === 'export'}
  <ExportPrompt
    title="Export the script"
    write={(path) => call('maps.exportScript', { path, script: typedScript(script) })}
    {onClose}
  />
{:else if dialog}
  {@const removed = dialog.saved}
  <Confirm
    title="Remove {removed.name}?"
    action="Remove"
    onConfirm={() => attempt(() => editor.remove(removed.id))}
    {onClose}
  >
    Its text stays in the editor.
  </Confirm>
{:else if namesake}
  <Confirm
    title="Replace {namesake.name}?"
    action="Replace"
    onConfirm={() => attempt(() => save(namesake!.name, namesake))}
    onClose={() => (namesake = undefined)}
  >
    Another script is saved under this name. This cannot be undone.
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
