<script lang="ts">
  import type { Facet } from '../../../../app/crash/groups/model.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import DialogButtons from '../../../widgets/DialogButtons.svelte';
  import { formatCount } from '../../../widgets/format.ts';
  import { moveInList } from '../../../widgets/list-keys.ts';
  import ListBox from '../../../widgets/ListBox.svelte';

  interface Props {
    facet: Facet;
    onChoose: (value: string) => void;
    onClose: () => void;
  }

  const ROWS = 8;
  const ROW_HEIGHT = 26;
  const { facet, onChoose, onClose }: Props = $props();
  let text = $state('');
  let picked = $state<string>();
  let isSubmitted = $state(false);
  const found = new Query('triage.facetValues', () => ({ facet, text }), { keepAcross: ['text'] });
  const tallies = $derived(found.value ?? []);
  const selected = $derived(
    Math.max(
      0,
      tallies.findIndex(({ value }) => value === (picked ?? text.trim())),
    ),
  );

  // Enter may come before the answer to what was typed.
  $effect(() => {
    if (!isSubmitted || found.isLate) return;
    isSubmitted = false;
    const tally = tallies[selected];
    if (!tally) return;
    onChoose(tally.value);
    onClose();
  });

  function onkeydown(event: KeyboardEvent): void {
    if (event.key === 'Home' || event.key === 'End') return;
    const index = moveInList(event, selected, tallies.length, ROWS);
    if (index !== undefined) picked = tallies[index]?.value;
  }
</script>

<Dialog title="Find a {facet}" {onClose}>
  <form class="column" onsubmit={(event) => (event.preventDefault(), (isSubmitted = true))}>
    <input
      type="search"
      maxlength="1000"
      aria-label="Part of the {facet}"
      placeholder="Any part of it"
      bind:value={text}
      oninput={() => (picked = undefined)}
      {onkeydown}
    />
    <div class="column" class:late={found.isLate} style:height="{ROWS * ROW_HEIGHT}px">
      {#if found.value?.length === 0}<p class="muted">No crash has such a {facet}.</p>{/if}
      <ListBox
        label="Matches"
        items={tallies}
        rowHeight={ROW_HEIGHT}
        {selected}
        onSelect={(index) => (picked = tallies[index]?.value)}
      >
        {#snippet row({ value, count })}
          <div class="row">
            <span class="grow clip" title={value}>{value}</span>
            <span class="muted number">{formatCount(count)}</span>
          </div>
        {/snippet}
      </ListBox>
    </div>
    <Alert message={found.error} />
    <DialogButtons action="Filter" disabled={!found.isLate && tallies.length === 0} {onClose} />
  </form>
</Dialog>
