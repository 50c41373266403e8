<!-- Opens a project by its path, which is completed as it is typed. -->
<script lang="ts">
  import Folder from '@lucide/svelte/icons/folder';
  import History from '@lucide/svelte/icons/history';
  import { call } from '../shell/channels.svelte.ts';
  import { navigation } from '../shell/navigation.svelte.ts';
  import { project } from '../shell/project.svelte.ts';
  import { Query } from '../shell/query.svelte.ts';
  import Alert from './Alert.svelte';
  import BrowseButton from './BrowseButton.svelte';
  import { Work } from './work.svelte.ts';

  const { onOpened }: { onOpened?: () => void } = $props();
  const id = $props.id();
  let text = $state('');
  let activePath = $state<string>();
  const opening = new Work();
  let input: HTMLInputElement;
  const completions = new Query('project.complete', () => (text === '' ? null : { text }), {
    keepAcross: ['text'],
  });
  const options = $derived(
    (text === '' ? project.settings?.recentProjects : completions.value) ?? [],
  );

  const active = $derived(options.findIndex((path) => path === activePath));

  const open = (folder: string): Promise<boolean> =>
    opening.run(async () => {
      const opened = call('project.open', { folder: folder.trim() }).then(() => ({}));
      await navigation.goAfter('project', opened);
      onOpened?.();
    });

  function type(path: string): void {
    [text, activePath, opening.error] = [path, undefined, undefined];
    input.focus();
  }

  /** A recent project opens; a completion is only typed. */
  const pick = (path: string): unknown => (text === '' ? open(path) : type(path));

  function onkeydown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const isAtEnd = input.selectionStart === text.length;
    // The folders of earlier text must not replace what was typed since.
    const isOnlyOption = options.length === 1 && text !== '' && !completions.isLate;
    const chosen = options[active] ?? (isOnlyOption ? options[0] : undefined);
    if (step) activePath = options[Math.min(options.length - 1, active + step)];
    else if (event.key === 'Enter' && options[active]) void open(options[active]!);
    else if (event.key === 'ArrowRight' && isAtEnd && chosen) type(chosen);
    else if (event.key === 'Tab' && !event.shiftKey && chosen && !/[/\\]$/.test(text)) type(chosen);
    else return;
    event.preventDefault();
  }

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    void open(text);
  }
</script>

<form class="column" {onsubmit}>
  <div class="row">
    <input
      class="grow mono"
      required
      role="combobox"
      autocomplete="off"
      spellcheck="false"
      aria-label="Project folder"
      aria-autocomplete="list"
      aria-controls={id}
      aria-expanded={options.length > 0}
      aria-activedescendant={options[active] ? `${id}-${active}` : undefined}
      placeholder="A folder on the machine that runs Snout"
      bind:this={input}
      bind:value={() => text, type}
      {onkeydown}
    />
    <BrowseButton what="folder" onChoose={open} />
    <button class="button primary" disabled={opening.isBusy}>Open</button>
  </div>
  <Alert message={opening.error} />
  <div
    {id}
    role="listbox"
    tabindex="-1"
    aria-label={text === '' ? 'Recent projects' : 'Folders'}
    class:late={completions.isLate}
    hidden={options.length === 0}
  >
    {#each options as path, index (path)}
      <!-- The box takes the keys for its list. -->
      <!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus -->
      <div
        id="{id}-{index}"
        class="row"
        role="option"
        aria-selected={index === active}
        onclick={() => pick(path)}
        {@attach (row) => void (index === active && row.scrollIntoView({ block: 'nearest' }))}
      >
        {#if text === ''}<History />{:else}<Folder />{/if}<span class="mono clip">{path}</span>
      </div>
    {/each}
  </div>
</form>

<style>
  form {
    gap: 6px;
    width: 490px;
    max-width: 100%;

    text-align: left;
  }
  [role='listbox'] {
    max-height: 200px;
    overflow: auto;
  }
  [role='option'] {
    padding: 3px 8px;
    border-radius: var(--radius);
    cursor: pointer;
  }
  [role='option']:hover {
    background: var(--surface-hover);
  }
  [role='option'][aria-selected='true'] {
    background: var(--accent-soft);
  }
</style>
