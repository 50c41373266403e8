<script lang="ts">
  import { plural } from '../../../../app/base/text.ts';
  import type { GroupRow } from '../../../../app/crash/groups/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { undoable } from '../../../shell/undo.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import DialogButtons from '../../../widgets/DialogButtons.svelte';
  import { toggled } from '../../../widgets/toggled.ts';
  import { Work } from '../../../widgets/work.svelte.ts';

  const MAX_SHOWN = 200;
  const { into, onClose }: { into: GroupRow; onClose: () => void } = $props();
  let search = $state('');
  let chosen = $state<number[]>([]);
  const groups = new Query('triage.groups', () => ({ filter: { search } }), {
    keepAcross: ['filter'],
  });
  const others = $derived(groups.value?.filter(({ id }) => id !== into.id).slice(0, MAX_SHOWN));

  const merging = new Work();

  async function merge(): Promise<void> {
    const request = { into: into.id, others: chosen };
    if (await merging.run(() => undoable(call('triage.merge', request)))) onClose();
  }
</script>

<Dialog title="Merge groups" {onClose}>
  <p class="muted">
    Choose the groups that are the same bug as “<span class="wrap">{into.title}</span>”. Their
    titles and notes come along, and so do their later crashes.
  </p>
  <input type="search" aria-label="Search groups" placeholder="Search" bind:value={search} />
  <div class="choices">
    {#each others ?? [] as group (group.id)}
      <label class="row">
        <input
          type="checkbox"
          checked={chosen.includes(group.id)}
          onchange={() => (chosen = toggled(chosen, group.id))}
        />
        <span class="grow clip" title={group.title}>{group.title}</span>
        <span class="muted number">{group.count}</span>
      </label>
    {/each}
    {#if others?.length === 0}<p class="muted">
        There is no other group{search ? ' with these words' : ''}.
      </p>{/if}
  </div>
  <Alert message={merging.error ?? groups.error} />
  <DialogButtons
    action={chosen.length > 0 ? `Merge ${plural(chosen.length, 'group')}` : 'Merge'}
    isBusy={merging.isBusy}
    disabled={chosen.length === 0}
    onAction={merge}
    {onClose}
  />
</Dialog>

<style>
  .choices {
    max-height: 42vh;
    overflow: auto;
  }
  label {
    padding: 3px 4px;
  }
</style>
