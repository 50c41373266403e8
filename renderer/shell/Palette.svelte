<script lang="ts">
  import Dialog from '../widgets/Dialog.svelte';
  import { moveInList } from '../widgets/list-keys.ts';
  import { availableCommands, showKeys, type Command } from './commands.svelte.ts';
  import { attempt } from './notices.svelte.ts';

  const { onClose }: { onClose: () => void } = $props();
  let search = $state('');
  const matches = $derived.by(() => {
    const words = search.toLowerCase().split(' ');
    return availableCommands().filter(({ title }) =>
      words.every((word) => title.toLowerCase().includes(word)),
    );
  });
  let selected = $state(0);

  function run(command: Command | undefined): void {
    if (!command) return;
    onClose();
    // The dialog gives the focus back first, so that the command can move it.
    setTimeout(() => attempt(() => command.run()));
  }

  function onkeydown(event: KeyboardEvent): void {
    if (event.key === 'Enter') {
      event.preventDefault();
      run(matches[selected]);
    } else if (event.key.startsWith('Arrow'))
      selected = moveInList(event, selected, matches.length) ?? selected;
  }
</script>

<Dialog title="Commands" {onClose}>
  <input
    role="combobox"
    aria-label="Command"
    aria-expanded="true"
    aria-controls="commands"
    aria-activedescendant="command-{selected}"
    placeholder="Type a command"
    bind:value={search}
    oninput={() => (selected = 0)}
    {onkeydown}
  />
  <div id="commands" role="listbox" aria-label="Commands">
    {#each matches as command, index (index)}
      <button
        id="command-{index}"
        class="row"
        role="option"
        tabindex="-1"
        aria-selected={index === selected}
        onclick={() => run(command)}
        {@attach (element) =>
          void (index === selected && element.scrollIntoView({ block: 'nearest' }))}
      >
        <span class="grow clip">{command.title}</span>
        {#if command.keys}<kbd>{showKeys(command.keys)}</kbd>{/if}
      </button>
    {/each}
  </div>
  {#if matches.length === 0}<p class="muted">No command has these words.</p>{/if}
</Dialog>

<style>
  #commands {
    max-height: 50vh;
    overflow: auto;
  }
  button {
    width: 100%;
    padding: 5px 8px;
    border-radius: var(--radius);
  }
  button:hover {
    background: var(--surface-hover);
  }
  button[aria-selected='true'] {
    background: var(--accent-soft);
  }
</style>
