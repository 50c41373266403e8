import { notify } from '../../shell/notices.svelte.ts';

/** Says what was done, once it has worked, with a button that takes it back. */
export async function withUndo(
  change: Promise<boolean>,
  text: string,
  undo: () => unknown,
): Promise<boolean> {
  const isDone = await change;
  if (isDone) notify('success', text, [], { title: 'Undo', run: undo });
  return isDone;
}
