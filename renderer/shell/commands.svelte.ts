import { untrack } from 'svelte';
import { attempt } from './notices.svelte.ts';
import { isTextBox, navigation, type ViewId } from './navigation.svelte.ts';

export interface Command {
  title: string;
  /** Such as `Ctrl+O` or `/`. Ctrl is ⌘ on a Mac. A key alone does nothing while text is typed. */
  keys?: string;
  /** Whether this press of its keys is meant for something else. */
  leavesKeys?(event: KeyboardEvent): boolean;
  /** It runs once, however long its keys are held. */
  ignoresRepeat?: boolean;
  run(): unknown;
}

interface Offer {
  view: ViewId | null;
  list(): Command[];
}

let offers = $state.raw<Offer[]>([]);

/** Offers commands in the palette while the calling component lives and `view` is shown; null is any view. */
export function offerCommands(view: ViewId | null, list: () => Command[]): void {
  const offer = { view, list };
  $effect(() => {
    untrack(() => (offers = [...offers, offer]));
    return () => (offers = offers.filter((other) => other !== offer));
  });
}

/** Those of the current view first. */
export function availableCommands(): Command[] {
  return [navigation.current, null].flatMap((view) =>
    offers.filter((offer) => offer.view === view).flatMap((offer) => offer.list()),
  );
}

export function runCommand(title: string): void {
  const command = availableCommands().find((one) => one.title === title);
  if (!document.querySelector('dialog[open]')) void attempt(() => command?.run());
}

const isMac = navigator.userAgent.includes('Mac');

export function showKeys(keys: string): string {
  return isMac ? keys.replace('Ctrl+', '⌘').replace('Alt+', '⌥') : keys;
}

/** On a Mac, Option with a digit types # | [ ] and more, and Control with a letter moves the cursor. */
function editsText({ ctrlKey, metaKey, altKey, key, code }: KeyboardEvent): boolean {
  if (metaKey) return false;
  if (ctrlKey) return isMac;
  return !altKey || isMac || (code.startsWith('Digit') && key !== code.slice(5));
}

export function runShortcut(event: KeyboardEvent): void {
  const hasModifier = event.ctrlKey || event.metaKey || event.altKey;

  if (
    event.defaultPrevented ||
    (isTextBox(event.target) && editsText(event)) ||
    document.querySelector('dialog[open]')
  )
    return;
  // Alt changes the character on a Mac, and digits need Shift on some keyboards.
  const key = hasModifier && event.code.startsWith('Digit') ? event.code.slice(5) : event.key;
  const keys = [
    (event.ctrlKey || event.metaKey) && 'Ctrl',
    event.altKey && 'Alt',
    event.shiftKey && /^[a-z]/i.test(key) && 'Shift',
    key.length === 1 ? key.toUpperCase() : key,
  ];
  const command = availableCommands().find((one) => one.keys === keys.filter(Boolean).join('+'));
  if (!command || command.leavesKeys?.(event)) return;
  event.preventDefault();
  if (!(event.repeat && command.ignoresRepeat)) void attempt(() => command.run());
}
