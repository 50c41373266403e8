<!-- The pasted text, which can be edited, with what was read from each line beside it. -->
<script lang="ts">
  import { MAX_PASTE_CHARACTERS, type LineUse } from '../../../app/crash/paste/model.ts';

  interface Props {
    text: string;
    lines: LineUse[];
    litLine: number | null;
  }

  const LINE_HEIGHT = 18;

  let { text = $bindable(), lines, litLine }: Props = $props();
  let box = $state<HTMLTextAreaElement>();
  let scrolled = $state(0);
  const firstLine = $derived(lines[0]?.first);

  function reveal(line: number | null | undefined): void {
    if (!box || line === null || line === undefined) return;
    const top = line * LINE_HEIGHT;
    const isInSight = top >= box.scrollTop && top + LINE_HEIGHT < box.scrollTop + box.clientHeight;
    if (!isInSight) box.scrollTop = top - 2 * LINE_HEIGHT;
  }

  // While the user types, the text stays where it is.
  $effect(() => (firstLine === undefined || isEdited ? undefined : reveal(firstLine)));
  $effect(() => reveal(litLine));
  let isEdited = false;
</script>

<div class="sheet mono" style:line-height="{LINE_HEIGHT}px">
  <div class="marks" aria-hidden="true" style:translate="0 {-scrolled}px">
    {#each lines.filter(({ use }) => use !== 'ignored') as { first, last, use, label } (first)}
      <div
        class="mark {use}"
        class:lit={first === litLine}
        style:top="{first * LINE_HEIGHT}px"
        style:height="{(last - first + 1) * LINE_HEIGHT}px"
      >
        <span class="clip small">{label}</span>
      </div>
    {/each}
  </div>
  <textarea
    aria-label="Pasted text"
    placeholder="Paste a fault, a register list or a dump here"
    spellcheck="false"
    wrap="off"
    maxlength={MAX_PASTE_CHARACTERS}
    bind:this={box}
    bind:value={text}
    onkeydown={() => (isEdited = true)}
    onpaste={() => (isEdited = false)}
    onblur={() => (isEdited = false)}
    onscroll={() => (scrolled = box!.scrollTop)}
    {@attach (element) => element.setSelectionRange(0, 0)}></textarea>
</div>

<style>
  .sheet {
    --gutter: 104px;
    position: relative;
    overflow: hidden;
    border: 1px solid var(--border-strong);
    border-radius: var(--radius);
    background: linear-gradient(to right, var(--surface-side) var(--gutter), transparent 0);
  }
  .sheet:focus-within {
    border-color: var(--accent);
  }
  textarea {
    position: absolute;
    inset: 0 0 0 var(--gutter);
    width: calc(100% - var(--gutter));
    height: 100%;
    padding: 0 6px;
    border: none;
    outline: none;
    background: none;
    font: inherit;
    resize: none;
  }
  .mark {
    position: absolute;
    width: 100%;
    background: var(--accent-soft);
    color: var(--accent);
  }
  .stack {
    background: var(--success-soft);
    color: var(--success);
  }
  .words {
    background: var(--surface-hover);
    color: var(--text-muted);
  }
  .lit {
    outline: 1px solid var(--accent);
    outline-offset: -1px;
  }
  span {
    display: block;
    width: var(--gutter);
    padding: 0 6px;
  }
</style>
