<script lang="ts">
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import icon from '../../resources/icons/icon.svg';
  import { showKeys } from './commands.svelte.ts';
  import { keysOfView, navigation, type View } from './navigation.svelte.ts';
  import { chooseFiles } from './open-files.svelte.ts';

  const { views }: { views: View[] } = $props();
</script>

<nav class="column" aria-label="Views">
  <h1><img src={icon} alt="Snout" width="28" height="28" /></h1>
  {#each views as view, index (view.id)}
    <button
      aria-current={navigation.current === view.id ? 'page' : undefined}
      aria-keyshortcuts={keysOfView(index)}
      title={showKeys(keysOfView(index))}
      onclick={() => navigation.choose(view.id)}
    >
      <view.icon />{view.title}
    </button>
  {/each}
  <span class="grow"></span>
  <button title={showKeys('Ctrl+O')} onclick={chooseFiles}><FolderOpen />Open</button>
</nav>

<style>
  nav {
    flex: none;
    gap: 2px;
    width: 66px;
    padding: 8px 3px;
    overflow: hidden auto;
    scrollbar-width: none;
    border-right: 1px solid var(--border);
    background: var(--surface-chrome);
  }
  img {
    display: block;
    margin: 0 auto 8px;
  }
  button {
    display: grid;
    gap: 3px;
    justify-items: center;
    padding: 8px 0 6px;
    border-radius: var(--radius);
    color: var(--text-muted);
    font-size: 10.5px;
  }
  button :global(svg) {
    width: 19px;
    height: 19px;
    stroke-width: 1.7;
  }
  button:hover {
    background: var(--surface-hover);
  }
  button[aria-current] {
    background: var(--accent-soft);
    color: var(--accent);
    box-shadow: inset 0 0 0 1px color-mix(in srgb, currentColor 22%, transparent);
  }
  /* A browser on a screen of 720 rows leaves the page about 600. */
  @media (height < 680px) {
    button {
      gap: 1px;
      padding: 4px 0 3px;
    }
  }
</style>
