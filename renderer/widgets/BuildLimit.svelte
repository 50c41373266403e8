<!-- How much of the library the builds of projects take, and may take. -->
<script lang="ts">
  import { plural } from '../../app/base/text.ts';
  import { parseSize } from '../../app/workspace/project/size.ts';
  import { call } from '../shell/channels.svelte.ts';
  import { attempt, notify } from '../shell/notices.svelte.ts';
  import { project } from '../shell/project.svelte.ts';
  import { Query } from '../shell/query.svelte.ts';
  import Confirm from './Confirm.svelte';
  import { formatSize } from './format.ts';

  const library = new Query('library.contents', () => ({}));
  const kept = $derived(library.value?.files.filter(({ isWatched }) => isWatched) ?? []);
  const used = $derived(kept.reduce((sum, { size }) => sum + size, 0));
  const limit = $derived(project.settings?.buildLimit ?? 0);
  let text = $derived(formatSize(limit));
  /** A limit that would prune builds, while the user is asked about it. */
  let asked = $state<number>();

  const setLimit = (bytes: number): Promise<boolean> =>
    attempt(async () => {
      const pruned = await call('library.setBuildLimit', { bytes });
      if (pruned > 0) notify('success', `Pruned ${plural(pruned, 'build')}.`);
      await call('jobs.reanalyse', {});
    });

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    void attempt(() => {
      const bytes = parseSize(text);
      if (bytes < used && kept.length > 1) asked = bytes;
      else void setLimit(bytes);
    });
  }
</script>

<section>
  <h2>Room for builds</h2>
  <p class="muted">
    The oldest builds of projects are pruned to fit, and their tokens stay. The newest is always
    kept, as is any that a stored crash or a rule needs.
  </p>
  <form class="row" {onsubmit}>
    <progress value={used} max={Math.max(1, limit)} aria-label="Room used"></progress>
    <span class="nowrap">{formatSize(used)} in {plural(kept.length, 'file')}, of</span>
    <input required size="9" aria-label="Room for builds" bind:value={text} />
    <button class="button">Set the limit</button>
  </form>
</section>

{#if asked !== undefined}
  <Confirm
    title="Prune builds?"
    action="Prune"
    onConfirm={() => setLimit(asked!)}
    onClose={() => (asked = undefined)}
  >
    The builds of projects take {formatSize(used)}. The oldest are deleted from the store until they
    fit in {formatSize(asked)}.
  </Confirm>
{/if}
