<!-- Offers the byte inspector beside selected bytes, or text that looks like them. -->
<script lang="ts">
  import Binary from '@lucide/svelte/icons/binary';
  import { byteSelection } from '../widgets/byte-selection.svelte.ts';
  import { offerCommands, showKeys } from './commands.svelte.ts';
  import { navigation } from './navigation.svelte.ts';
  import { attempt } from './notices.svelte.ts';

  const KEYS = 'Ctrl+I';
  const MAX_OFFERED_CHARACTERS = 10_000;
  /** Prefixed Base64, or hex with a digit in it, which words such as "face" lack. */
  const LOOKS_LIKE_BYTES = /^\$[\w+/-]{4,}={0,2}$|^[\w+/]{2,}={1,2}$|^(?=.*\d)[\da-fx\\\s,:]{2,}$/i;

  let textBox = $state.raw<DOMRect>();
  const box = $derived(byteSelection.current?.box ?? textBox);
  const selectedText = (): string => getSelection()?.toString().trim() ?? '';

  function inspect(): void {
    const text = byteSelection.current?.read() ?? selectedText();
    textBox = byteSelection.current = undefined;
    navigation.go('bytes', text === '' ? undefined : { text });
  }

  function onselectionchange(): void {
    const text = selectedText();
    textBox =
      text.length <= MAX_OFFERED_CHARACTERS && LOOKS_LIKE_BYTES.test(text)
        ? getSelection()!.getRangeAt(0).getBoundingClientRect()
        : undefined;
  }

  offerCommands(null, () => [{ title: 'Inspect the selected bytes', keys: KEYS, run: inspect }]);
</script>

<svelte:document {onselectionchange} onscrollcapture={() => (textBox = undefined)} />

{#if box?.width}
  <button
    class="button"
    style:left="{Math.min(box.left, innerWidth - 190)}px"
    style:top="{Math.min(box.bottom + 6, innerHeight - 60)}px"
    onmousedown={(event) => event.preventDefault()}
    onclick={() => attempt(inspect)}
  >
    <Binary />Inspect bytes <kbd>{showKeys(KEYS)}</kbd>
  </button>
{/if}

<style>
  button {
    position: fixed;
    z-index: 5;
    box-shadow: var(--shadow);
    user-select: none;
  }
</style>
