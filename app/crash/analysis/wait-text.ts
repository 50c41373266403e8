import { plural } from '../../base/text.ts';
import type { WaitReport } from './report.ts';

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
    holder && `, held by ${holder}`,
    ticks && `, for at most ${ticks} more`,
  ]
    .filter(Boolean)
    .join('');
}
