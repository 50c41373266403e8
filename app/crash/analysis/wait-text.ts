import { baseName, plural } from '../../base/text.ts';
import type { CrashReport, KernelObjectReport, ThreadReport, WaitReport } from './report.ts';

/** Such as `waits for mutex bus_lock, held by storage`. */
export function waitText(wait: WaitReport): string {
  const { kind, name, address, owner, ownerId, count, capacity, sending, ticksLeft } = wait;
  const ticks = ticksLeft === null ? '' : plural(ticksLeft, 'tick');
  if (kind === 'delay') return ticks ? `sleeps for ${ticks} more` : 'sleeps';
  const noun = kind === 'other' ? 'object' : kind;
  const unnamed = `${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}${address ? ` at ${address}` : ''}`;
  const holder = owner ?? (ownerId && `the thread at ${ownerId}`);
  const hasFill = kind !== 'mutex' && count !== null;
  return [
    `waits for ${sending ? 'room in ' : ''}${name === null ? unnamed : `${noun} ${name}`}`,
    hasFill && ` (${count}${capacity === null ? '' : ` of ${capacity}`})`,
    holder && kind !== 'thread' && `, held by ${holder}`,
    ticks && `, for at most ${ticks} more`,
  ]
    .filter(Boolean)
    .join('');
}

/** Such as `poll (sensor.c:12)`. */
export function placeText({ place }: ThreadReport): string {
  if (!place) return '';
  const line = place.line ? `:${place.line}` : '';
  return `${place.function}${place.file ? ` (${baseName(place.file)}${line})` : ''}`;
}

export function stateText({ state, deadlocked }: ThreadReport): string {
  return deadlocked ? 'deadlocked' : state.toLowerCase().replace('_', ' ');
}

/** Such as `held by storage` or `4 of 4, full`. */
export function objectStateText(object: KernelObjectReport | WaitReport): string {
  const { kind, owner, ownerId, count, capacity } = object;
  if (ownerId !== null) return `held by ${owner ?? `the thread at ${ownerId}`}`;
  if (kind === 'mutex' || count === null) return '';
  if (capacity === null) return `count ${count}`;
  return `${count} of ${capacity}${kind === 'queue' && count >= capacity ? ', full' : ''}`;
}

/** The share of a queue that is filled, from 0 to 1. */
export function fillOf({ kind, count, capacity }: KernelObjectReport | WaitReport): number | null {
  return kind === 'queue' && count !== null && capacity ? Math.min(1, count / capacity) : null;
}

/** The threads that a hang is about, if the crash's own backtrace is not. */
export function hungThreads({ diagnosis, threads }: CrashReport): ThreadReport[] {
  return diagnosis.frame === null ? (diagnosis.hang?.threads ?? []).map((i) => threads[i]!) : [];
}
