<!-- A checkbox for a setting that a service keeps. It goes back if the change is refused. -->
<script lang="ts">
  import { attempt } from '../shell/notices.svelte.ts';

  const { isOn, change }: { isOn: boolean; change: (on: boolean) => Promise<unknown> } = $props();
  let checked = $state(false);
  let unanswered = 0;

  // News of one click must not undo the next.
  $effect.pre(() => {
    const kept = isOn;
    if (unanswered === 0) checked = kept;
  });

  async function set(on: boolean): Promise<void> {
    checked = on;
    unanswered++;
    const isDone = await attempt(() => change(on));
    if (--unanswered === 0 && !isDone) checked = isOn;
  }
</script>

<input type="checkbox" role="switch" bind:checked={() => checked, set} />
