import { toFailure } from '../../app/base/error.ts';
import { on } from './channels.svelte.ts';

const BRIEF_MS = 4000;
const WITH_ACTION_MS = 12_000;
const MAX_NOTICES = 4;

export interface Notice {
  id: number;
  tone: 'success' | 'warning' | 'danger';
  text: string;
  details: string[];
  /** A button, which also dismisses the notice. */
  action?: { title: string; run(): unknown };
}

let lastId = 0;
export const notices = $state<Notice[]>([]);

/** Good news goes away by itself; anything else stays until it is dismissed. */
export function notify(
  tone: Notice['tone'],
  text: string,
  details: string[] = [],
  action?: Notice['action'],
): void {
  const isShown = (other: Notice): boolean => other.tone === tone && other.text === text;
  if (tone === 'danger' && details.length === 0 && notices.some(isShown)) return;
  const id = ++lastId;
  if (notices.push({ id, tone, text, details, action }) > MAX_NOTICES) notices.shift();
  if (tone === 'success') setTimeout(() => dismiss(id), action ? WITH_ACTION_MS : BRIEF_MS);
}

export function dismiss(id: number): void {
  const index = notices.findIndex((notice) => notice.id === id);
  if (index >= 0) notices.splice(index, 1);
}

/** Runs what the user asked for, and shows its failure. Gives whether it worked. */
export async function attempt(work: () => unknown): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    notify('danger', toFailure(error).message);
    return false;
  }
}

export function copy(text: string, what = text): Promise<boolean> {
  return attempt(async () => {
    await navigator.clipboard.writeText(text);
    notify('success', `Copied ${what}.`);
  });
}

on('jobs.warning', (message) => notify('warning', message));
