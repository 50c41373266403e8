<!-- Takes text that is pasted anywhere but into a text box. -->
<script lang="ts">
  import { MAX_PASTE_CHARACTERS } from '../../../app/crash/paste/model.ts';
  import { offerCommands } from '../commands.svelte.ts';
  import { isTextBox } from '../navigation.svelte.ts';
  import { notify } from '../notices.svelte.ts';
  import { pasted } from './pasted.svelte.ts';

  /** On Linux, a click of the middle button pastes the selection, wherever it lands. */
  let isMiddleClick = false;

  function take(event: ClipboardEvent): void {
    const text = event.clipboardData?.getData('text/plain') ?? '';
    const focused = document.activeElement;
    const isTyping = isTextBox(focused) && !(focused instanceof HTMLSelectElement);
    const isBlocked = !pasted.isOpen && document.querySelector('dialog[open]');
    if (event.defaultPrevented || isTyping || isBlocked || isMiddleClick || !text.trim()) return;
    event.preventDefault();
    if (text.length > MAX_PASTE_CHARACTERS)
      return notify('danger', 'This text is too long to paste. Save it, and drop the file.');
    pasted.replace(text);
    pasted.open();
  }

  function noteButton({ button }: MouseEvent): void {
    isMiddleClick = button === 1;
    setTimeout(() => (isMiddleClick = false));
  }

  // The keys are left to the system, which alone may read the clipboard.
  offerCommands(null, () => [
    { title: 'Paste a fault…', keys: 'Ctrl+V', leavesKeys: () => true, run: pasted.open },
  ]);
</script>

<svelte:window onpaste={take} onmouseup={noteButton} />

{#if pasted.isOpen}
  {#await import('./PasteDialog.svelte') then { default: PasteDialog }}<PasteDialog />{/await}
{/if}
