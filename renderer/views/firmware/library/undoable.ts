// The store's undo is for groups, notes and crashes. A rule or a folder is simply added again.
import type { Command } from '../../../shell/commands.svelte.ts';
import { isTextBox } from '../../../shell/navigation.svelte.ts';
import { dismiss, notices, notify } from '../../../shell/notices.svelte.ts';

const offered = new Set<string>();

/** Says what was done, once it has worked, with a button that takes it back. */
export async function withUndo(
  change: Promise<boolean>,
  text: string,
  undo: () => unknown,
): Promise<boolean> {
  if (!(await change)) return false;
  offered.add(text);
  notify('success', text, [], { title: 'Undo', run: undo });
  return true;
}

/** Ctrl+Z presses the newest such button that is in sight. */
export function undoCommands(): Command[] {
  const notice = notices.findLast(({ text }) => offered.has(text));
  if (!notice) return [];
  return [
    {
      title: 'Undo the last change to the library',
      keys: 'Ctrl+Z',
      leavesKeys: ({ target }) => isTextBox(target),
      ignoresRepeat: true,
      run: () => {
        dismiss(notice.id);
        return notice.action!.run();
      },
    },
  ];
}
