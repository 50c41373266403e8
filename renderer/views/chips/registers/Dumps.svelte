<script lang="ts">
  import { baseName, plural } from '../../../../app/base/text.ts';
  import type { DumpChoice, MapChoice, SavedItem } from '../../../../app/chips/view/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { formatTime } from '../../../widgets/format.ts';
  import Prompt from '../../../widgets/Prompt.svelte';
  import Sentence from '../../../widgets/Sentence.svelte';
  import { chip } from './chip.svelte.ts';
  import Differences from './Differences.svelte';
  import ExportPrompt from './ExportPrompt.svelte';
  import { place } from './place.svelte.ts';
  import RemoveSaved from './RemoveSaved.svelte';
  import { typedName } from './typed.ts';

  const { map, onRegister }: { map: MapChoice; onRegister: (path: string) => void } = $props();
  const dumps = new Query('maps.dumps', () => ({ map }));
  const snapshots = new Query('maps.snapshots', () => (chip.summary?.chip ? null : { map }));
  const list = $derived(dumps.value ?? []);
  // The two newest, until the user chooses.
  const before = $derived(ifListed(place.choices.dumps?.before) ?? list[1]?.id ?? 'reset');
  const after = $derived(ifListed(place.choices.dumps?.after) ?? list[0]?.id ?? 'reset');
  let dialog = $state.raw<
    { kind: 'save' } | { kind: 'export' | 'remove'; saved: SavedItem } | null
  >(null);
  const onClose = (): unknown => (dialog = null);

  function ifListed(choice: DumpChoice | undefined): DumpChoice | undefined {
    return choice === 'reset' || list.some(({ id }) => id === choice) ? choice : undefined;
  }

  const show = (name: string, find: () => number | Promise<number>): Promise<boolean> =>
    attempt(async () => {
      const dump = await chip.browse(name, async () => call('maps.dump', { id: await find() }));
      const first = dump?.registers.find(({ value }) => value !== null);
      if (first) onRegister(first.name);
    });
  const decode = (id: number, source: string): Promise<boolean> =>
    show(baseName(source), () => call('maps.dumpSnapshot', { map, id }));
  const save = (name: string): Promise<unknown> =>
    call('registers.saveDump', { id: chip.connection!.id, name: typedName(name) });
</script>

<div class="page">
  <section>
    <div class="row">
      <h2 class="grow">Saved dumps</h2>
      {#if chip.connection}
        <button class="button primary" onclick={() => (dialog = { kind: 'save' })}>
          Save a dump…
        </button>
      {/if}
    </div>
    {#if list.length > 0}
      <table aria-label="Dumps">
        <thead>
          <tr><th>Before</th><th>After</th><th class="fill">Dump</th><th>Saved</th><th></th></tr>
        </thead>
        <tbody>
          {#each [...list, { id: 'reset' as const, name: 'Reset values', savedAt: '' }] as { id, name, savedAt } (id)}
            <tr>
              <td>
                <input
                  type="radio"
                  name="before"
                  aria-label="Before: {name}"
                  checked={before === id}
                  onchange={() => place.set({ dumps: { before: id, after } })}
                />
              </td>
              <td>
                <input
                  type="radio"
                  name="after"
                  aria-label="After: {name}"
                  checked={after === id}
                  onchange={() => place.set({ dumps: { before, after: id } })}
                />
              </td>
              <td class="wrap name">{name}</td>
              <td class="muted nowrap">{savedAt && formatTime(savedAt)}</td>
              <td>
                {#if id !== 'reset'}
                  <div class="row nowrap actions">
                    <button class="link" onclick={() => show(name, () => id)}>
                      {chip.connection ? 'Disconnect and browse' : 'Browse'}
                    </button>
                    <button
                      class="link"
                      onclick={() => (dialog = { kind: 'export', saved: { id, name, savedAt } })}
                    >
                      Export…
                    </button>
                    <button
                      class="link"
                      onclick={() => (dialog = { kind: 'remove', saved: { id, name, savedAt } })}
                    >
                      Remove…
                    </button>
                  </div>
                {/if}
              </td>
            </tr>
          {/each}
        </tbody>
      </table>
    {:else}
      <p class="muted">
        <Sentence
          text={dumps.error ??
            'None yet. A dump keeps every register that is safe to read. Save one from a connected chip before a change and one after, to see what differs.'}
        />
      </p>
    {/if}
  </section>
  {#if list.length > 0}<Differences {map} {before} {after} {onRegister} />{/if}
  {#if !chip.summary?.chip}
    <section>
      <h2>Crashes that hold these registers</h2>
      {#each snapshots.value ?? [] as { id, source, registers } (id)}
        <div class="row">
          <button class="button" onclick={() => decode(id, source)}>Decode</button>
          <span class="clip">{source}</span>
          <span class="muted nowrap">{plural(registers, 'register')}</span>
        </div>
      {:else}
        <p class="muted">
          <Sentence
            text={snapshots.error ??
              (snapshots.value
                ? 'No stored crash has memory at these addresses. Drop one that captured a peripheral.'
                : 'Looking…')}
          />
        </p>
      {/each}
    </section>
  {/if}
</div>

{#if dialog?.kind === 'save'}
  {#if chip.connection}
    <Prompt title="Save a dump" label="Name" action="Read and save" onSubmit={save} {onClose} />
  {/if}
{:else if dialog?.kind === 'export'}
  {@const { id } = dialog.saved}
  <ExportPrompt
    title="Export the dump as JSON"
    write={(path) => call('maps.exportDump', { path, id })}
    {onClose}
  />
{:else if dialog}
  <RemoveSaved saved={dialog.saved} {onClose} />
{/if}

<style>
  .name {
    min-width: 140px;
  }
  @media (width < 1200px) {
    .actions {
      flex-wrap: wrap;
      row-gap: 0;
    }
    .actions > :first-child {
      flex: 1 0 100%;
    }
  }
</style>
