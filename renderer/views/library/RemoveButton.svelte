<script lang="ts">
  import Trash from '@lucide/svelte/icons/trash-2';

  const { what, onclick }: { what: string; onclick: () => unknown } = $props();
  let isBusy = false;

  /** The second click of a double click lands on the row that has moved up. */
  async function remove({ detail }: MouseEvent): Promise<void> {
    if (detail > 1 || isBusy) return;
    isBusy = true;
    await onclick();
    isBusy = false;
  }
</script>

<td class="number">
  <button class="button quiet muted" aria-label="Remove {what}" title="Remove" onclick={remove}>
    <Trash />
  </button>
</td>

<style>
  td {
    width: 1px;
    padding-block: 0;

    vertical-align: middle;
  }
</style>
