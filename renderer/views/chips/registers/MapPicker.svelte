<script lang="ts">
  import { baseName, plural } from '../../../../app/base/text.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { openPaths } from '../../../shell/open-files.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Badge from '../../../widgets/Badge.svelte';
  import Confirm from '../../../widgets/Confirm.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import ProjectFiles from '../../../widgets/ProjectFiles.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import { chip } from './chip.svelte.ts';
  import { typedPath } from './typed.ts';

  const maps = new Query('maps.list', () => ({}));
  let dialog = $state<'problems' | 'overrides' | 'remove' | null>(null);
  const onClose = (): unknown => (dialog = null);
  const chosen = $derived(maps.value?.find(({ source }) => source === chip.source));
  const saved = new Query('maps.overrides', () => chip.map && { source: chip.map.source });
  const overrides = $derived(chip.map?.overrides ?? saved.value?.file);
  /** As it was when the dialog opened, since an answer must not replace what is typed there. */
  let initial = $state('');
  const problems = $derived(chip.summary?.problems ?? []);

  async function remove(source: string): Promise<void> {
    await chip.choose('');
    await call('maps.remove', { source });
  }
</script>

<div class="picker column">
  <select
    aria-label="Map"
    bind:value={() => chosen?.source ?? '', (source) => attempt(() => chip.choose(source))}
  >
    <option value="">{chip.map ? 'No map' : 'Choose a map…'}</option>
    {#each [false, true] as shipped (shipped)}
      {@const group = maps.value?.filter(({ isShipped }) => isShipped === shipped) ?? []}
      {#if group.length > 0}
        <optgroup label={shipped ? 'With Snout' : 'Yours'}>
          {#each group as { source, name } (source)}<option value={source}>{name}</option>{/each}
        </optgroup>
      {/if}
    {/each}
  </select>
  <ProjectFiles kind="register-map" onPick={(path) => openPaths([path])} />
  <Alert message={maps.error} />
  {#if chip.map}
    <div class="facts row small">
      {#if chip.summary}<span class="muted">
          {plural(chip.summary.registerCount, 'register')}
        </span>{/if}
      {#if problems.length > 0}
        <button onclick={() => (dialog = 'problems')}>
          <Badge tone="warning">{plural(problems.length, 'problem')}</Badge>
        </button>
      {/if}
      <span class="actions row">
        <button
          class="link clip"
          title={overrides}
          disabled={saved.isLate}
          onclick={() => ([initial, dialog] = [overrides ?? '', 'overrides'])}
        >
          {overrides ? `Overrides: ${baseName(overrides)}` : 'Overrides…'}
        </button>
        {#if chosen && !chosen.isShipped}
          <button class="link" onclick={() => (dialog = 'remove')}>Remove…</button>
        {/if}
      </span>
    </div>
    {#if saved.value?.chosenFor}
      <p class="muted small wrap">The overrides were chosen for {saved.value.chosenFor}.</p>
    {/if}
  {/if}
</div>

{#if dialog === 'problems'}
  <Dialog title="Problems in this map" {onClose}>
    <p class="muted">The rest of it is loaded.</p>
    <div class="problems">
      <table>
        <thead><tr><th class="number">Line</th><th>Problem</th></tr></thead>
        <tbody>
          {#each problems as { line, message }, index (index)}
            <tr><td class="number mono">{line ?? '–'}</td><td class="wrap">{message}</td></tr>
          {/each}
        </tbody>
      </table>
    </div>
    <div class="row">
      <span class="grow"></span><button class="button" onclick={onClose}>Close</button>
    </div>
  </Dialog>
{:else if dialog === 'overrides'}
  <Prompt
    title="Overrides"
    label="The path of a YAML file that adds side effects to this map. Leave it empty for none."
    action="Apply"
    browse="file"
    {initial}
    onSubmit={(file) => chip.setOverrides(file ? typedPath(file) : null)}
    {onClose}
  />
{:else if dialog === 'remove' && chosen}
  <Confirm
    title="Remove {chosen.name}?"
    action="Remove"
    onConfirm={() => attempt(() => remove(chosen.source))}
    {onClose}
  >
    Snout's copy is removed. The file that it came from is left alone. Its overrides, scripts and
    dumps are here again when you load it again.
  </Confirm>
{/if}

<style>
  .picker {
    flex: none;
    gap: 6px;
    padding: 8px 12px 8px 16px;
  }
  .facts {
    flex-wrap: wrap;
    row-gap: 2px;
  }
  .problems {
    max-height: 50vh;
    overflow: auto;
  }

  .actions {
    margin-left: auto;
  }
</style>
