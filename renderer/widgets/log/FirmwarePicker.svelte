<!-- Says which ELF names the code addresses in a log, and lets the user pick another. -->
<script lang="ts">
  import type { FirmwareChoice } from '../../../app/bench/logs/view.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';

  const { logId, choice }: { logId: number; choice: FirmwareChoice } = $props();

  async function onchange({
    currentTarget: box,
  }: {
    currentTarget: HTMLSelectElement;
  }): Promise<void> {
    const { value } = box;
    const pick = value === 'automatic' || value === 'none' ? value : Number(value);
    if (!(await attempt(() => call('logs.pickFirmware', { logId, pick }))))
      box.value = String(choice.pick);
  }
</script>

<label class="row nowrap">
  Addresses
  <select
    value={String(choice.pick)}
    title="The ELF that names the code addresses in this log"
    {onchange}
  >
    <option value="automatic">{choice.automatic.join('; ') || 'Choose their ELF…'}</option>
    {#each choice.files as { id, label } (id)}<option value={String(id)}>{label}</option>{/each}
    <option value="none">Not named</option>
  </select>
</label>

<style>
  label {
    gap: 6px;
    min-width: 0;
  }
  select {
    min-width: 0;
    max-width: 340px;
    min-height: 19px;
    padding-block: 0;
    font-size: inherit;
    field-sizing: content;
  }
</style>
