<script lang="ts" generics="Id extends string | number">
  interface Props {
    label: string;
    tabs: { id: Id; title: string; count?: number }[];
    selected: Id;
  }

  let { label, tabs, selected = $bindable() }: Props = $props();

  function onkeydown(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step === undefined) return;
    const index = (tabs.findIndex(({ id }) => id === selected) + step + tabs.length) % tabs.length;
    selected = tabs[index]!.id;
    (event.currentTarget.parentElement?.children[index] as HTMLElement).focus();
  }
</script>

<div role="tablist" aria-label={label}>
  {#each tabs as { id, title, count } (id)}
    <button
      role="tab"
      aria-selected={id === selected}
      tabindex={id === selected ? 0 : -1}
      onclick={() => (selected = id)}
      {onkeydown}
    >
      {title}
      {#if count !== undefined}<span class="muted small">{count}</span>{/if}
    </button>
  {/each}
</div>

<style>
  div {
    display: flex;
    flex: none;
    gap: 18px;
    align-self: stretch;
  }
  button {
    padding: 7px 0 6px;
    border-bottom: 2px solid transparent;
    color: var(--text-muted);
    font-weight: 500;
    white-space: nowrap;
  }
  button:focus-visible {
    border-radius: 2px;
    outline-offset: -1px;
    margin-inline: -5px;
    padding-inline: 5px;
  }
  button:hover {
    color: var(--text);
  }
  button[aria-selected='true'] {
    border-color: var(--accent);
    color: var(--text);
  }
</style>
