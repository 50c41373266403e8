<script lang="ts">
  import Trash from '@lucide/svelte/icons/trash-2';

  const { what, onclick }: { what: string; onclick: () => unknown } = $props();
  let isBusy = false;

  /** Its row stays until the answer comes. */
  async function remove(): Promise<void> {
    if (isBusy) return;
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
