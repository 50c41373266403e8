// The window's side of the undo that the store keeps for groups, notes and crashes.
import { describeUndo } from '../../app/crash/groups/describe-undo.ts';
import { MENU_COMMANDS } from '../../app/contract/menu-commands.ts';
import type { UndoableChange, UndoneChange } from '../../app/crash/groups/model.ts';
import { call, on } from './channels.svelte.ts';
import { offerCommands } from './commands.svelte.ts';
import { navigation } from './navigation.svelte.ts';
import { attempt, dismiss, notices, notify } from './notices.svelte.ts';

/** Settles when every change and undo so far has its answer. */
let pending: Promise<unknown> = Promise.resolve();
let noticeId = 0;
let listeners: ((undone: UndoneChange) => void)[] = [];

/** One such notice is shown at a time, so that quick work does not bury the view under them. */
function tell(...notice: Parameters<typeof notify>): void {
  dismiss(noticeId);
  notify(...notice);
  noticeId = notices.at(-1)!.id;
}

/** Awaits the answer to a request that changes something, and offers to undo it. */
export function undoable<Result extends UndoableChange | null>(
  request: Promise<Result>,
): Promise<Result> {
  const told = request.then((change) => {
    if (change)
      tell('success', change.description, [], { title: 'Undo', run: () => undo(change.id) });
    return change;
  });
  pending = Promise.allSettled([pending, told]);
  return told;
}

/** It waits for a change that is under way, which is the one that the user means. */
function undo(changeId?: number): Promise<boolean> {
  const done = pending.then(() =>
    attempt(async () => {
      const undone = await call('triage.undo', { changeId });
      tell(undone.remark ? 'warning' : 'success', describeUndo(undone));
      for (const listener of listeners) listener(undone);
    }),
  );
  pending = done;
  return done;
}

/** Hears of this window's undos while the calling component lives. */
export function onUndone(listener: (undone: UndoneChange) => void): void {
  $effect(() => {
    listeners = [...listeners, listener];
    return () => (listeners = listeners.filter((other) => other !== listener));
  });
}

export function removeSamples(): Promise<boolean> {
  return attempt(async () => {
    if (!(await undoable(call('triage.removeSamples', {}))))
      notify('success', 'The store has no samples that can be removed.');
  });
}

const hasOwnUndo = (element: unknown): boolean =>
  element instanceof Element && element.matches(':read-write');

/** Elsewhere, Ctrl+Z would take back a change that the user cannot see. */
const isInSight = (): boolean =>
  navigation.current === 'crashes' || notices.some(({ id }) => id === noticeId);

/** On a Mac, the Edit menu also gets each ⌘Z that the page leaves alone, as in a text box. */
function undoFromMenu(): void {
  // A dialog of the system has the keyboard.
  if (!document.hasFocus()) return;
  // Nothing has replaced this way to a text box's own undo.
  if (hasOwnUndo(document.activeElement)) document.execCommand('undo');
  else if (isInSight() && !document.querySelector('dialog[open]')) void undo();
}

/** Call it once, while a component of the shell starts. */
export function offerUndo(): void {
  const command = {
    title: 'Undo the last change to groups, notes or crashes',
    keys: 'Ctrl+Z',
    leavesKeys: ({ target }: KeyboardEvent) => hasOwnUndo(target),
    // A held key would take back one change after another, and there is no redo.
    ignoresRepeat: true,
    run: () => undo(),
  };
  offerCommands(null, () => [
    ...(isInSight() ? [command] : []),
    { title: MENU_COMMANDS.removeSamples, run: removeSamples },
  ]);
  $effect(() => on('session.command', (title) => title === MENU_COMMANDS.undo && undoFromMenu()));
}
