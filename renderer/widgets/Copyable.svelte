<!-- An address, id or other value that a click copies. -->
<script lang="ts">
  import { copy } from '../shell/notices.svelte.ts';

  const { value, shown = value }: { value: string; shown?: string } = $props();
</script>

<button
  class="mono"
  title="Copy {value}"
  onclick={() => getSelection()?.isCollapsed !== false && copy(value)}
>
  {shown}
</button>

<style>
  button {
    border-radius: 3px;
    overflow-wrap: anywhere;
    user-select: text;
  }
  button:hover {
    background: var(--accent-soft);
  }
</style>
