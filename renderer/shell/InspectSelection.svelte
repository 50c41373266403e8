<!-- Offers the byte inspector beside any selected text that looks like bytes. -->
<script lang="ts">
  import Binary from '@lucide/svelte/icons/binary';
  import { offerCommands, showKeys } from './commands.svelte.ts';
  import { navigation } from './navigation.svelte.ts';

  const KEYS = 'Ctrl+I';
  const MAX_OFFERED_CHARACTERS = 10_000;
  /** Prefixed Base64, or hex with a digit in it, which words such as "face" lack. */
  const LOOKS_LIKE_BYTES = /^\$[\w+/-]{4,}={0,2}$|^[\w+/]{2,}={1,2}$|^(?=.*\d)[\da-fx\\\s,:]{2,}$/i;

  let offer = $state<{ left: number; top: number }>();
  const selectedText = (): string => getSelection()?.toString().trim() ?? '';

  function inspect(): void {
    const text = selectedText();
    offer = undefined;
    navigation.go('bytes', text === '' ? undefined : { text });
  }

  function onselectionchange(): void {
    const text = selectedText();
    const box =
      text.length <= MAX_OFFERED_CHARACTERS && LOOKS_LIKE_BYTES.test(text)
        ? getSelection()!.getRangeAt(0).getBoundingClientRect()
        : undefined;
    offer = box?.width
      ? {
          left: Math.min(box.left, innerWidth - 190),
          top: Math.min(box.bottom + 6, innerHeight - 60),
        }
      : undefined;
  }

  offerCommands(null, () => [{ title: 'Inspect the selected bytes', keys: KEYS, run: inspect }]);
</script>

<svelte:document {onselectionchange} onscrollcapture={() => (offer = undefined)} />

{#if offer}
  <button
    class="button"
    style:left="{offer.left}px"
    style:top="{offer.top}px"
    onmousedown={(event) => event.preventDefault()}
    onclick={inspect}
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
