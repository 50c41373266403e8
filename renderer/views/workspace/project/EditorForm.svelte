<script lang="ts">
  import { quoteWord, splitWords } from '../../../../app/workspace/ide/shell.ts';
  import { EDITOR_PRESETS } from '../../../../app/workspace/project/editor.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { notify } from '../../../shell/notices.svelte.ts';
  import { project } from '../../../shell/project.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';

  const { onSaved }: { onSaved?: () => unknown } = $props();
  // Double quotes alone, so that a Windows path needs no escapes.
  const show = (words: string[]): string =>
    words.map((word) => (/[\s"]|^$/.test(word) ? quoteWord(word, 'windows') : word)).join(' ');
  const saved = $derived(show(project.settings?.editor ?? []));
  let text = $derived(saved);
  const saving = new Work();
  const presets = Object.values(EDITOR_PRESETS).map(({ title, command }) => ({
    title,
    line: show(command),
  }));

  async function save(): Promise<void> {
    const command = text.trim() === '' ? null : splitWords(text, 'windows');
    await call('library.setEditor', { command });
    if (onSaved) onSaved();
    else notify('success', command ? `Source can now open in ${command[0]}.` : 'No editor is set.');
  }

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    void saving.run(save);
  }
</script>

<p class="muted">
  It starts on the machine that runs Snout, with <code>{'{file}'}</code> and
  <code>{'{line}'}</code> filled in. This is your setting: no project can change it.
</p>
<form class="row" {onsubmit}>
  <select
    aria-label="Editor"
    bind:value={
      () => (presets.some(({ line }) => line === text) ? text : ''), (line) => (text = line)
    }
  >
    <option value="">{text === '' ? 'None' : 'Another'}</option>
    {#each presets as { title, line } (title)}<option value={line}>{title}</option>{/each}
  </select>
  <input
    class="mono"
    size="44"
    spellcheck="false"
    aria-label="Editor's command"
    placeholder={presets[0]!.line}
    bind:value={text}
  />
  <button class="button">Save</button>
</form>
<Alert message={saving.error} />

<style>
  select {
    flex: none;
  }
</style>
