<!-- Opens a place that an ELF, a device or a compiler names: in Snout, or in the user's editor. -->
<script lang="ts">
  import SquarePen from '@lucide/svelte/icons/square-pen';
  import { baseName } from '../../app/base/text.ts';
  import { call } from '../shell/channels.svelte.ts';
  import { navigation } from '../shell/navigation.svelte.ts';
  import { attempt } from '../shell/notices.svelte.ts';
  import { project } from '../shell/project.svelte.ts';

  const { file, line, label }: { file: string; line: number | null; label?: string } = $props();
  const place = $derived({ file, line: line || undefined });
  const suffix = $derived(line ? `:${line}` : '');

  async function open(isInEditor: boolean): Promise<void> {
    const locating = call('project.locate', { file });
    // The viewer asks which of several files is meant.
    const [path, ...others] = isInEditor ? await locating : [];
    if (path && others.length === 0) await call('project.edit', { path, line: place.line });
    else
      await navigation.goAfter(
        'project',
        locating.then(() => place),
      );
  }
</script>

<span class="nowrap">
  <button class="link" title="Open {file}{suffix}" onclick={() => attempt(() => open(false))}>
    {label ?? baseName(file) + suffix}
  </button>{#if project.settings?.editor}<button
      class="link editor"
      title="Open in your editor"
      aria-label="Open {baseName(file)}{suffix} in your editor"
      onclick={() => attempt(() => open(true))}
    >
      <SquarePen />
    </button>{/if}
</span>

<style>
  .editor {
    margin-left: 5px;
    line-height: 0;
    vertical-align: middle;
  }
  .editor :global(svg) {
    width: 13px;
    height: 13px;
  }
</style>
