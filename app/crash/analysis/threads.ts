import type { Address } from '../../base/address.ts';
import { THREAD_STATES, type Thread } from '../snapshot/schema.ts';

/** A stack pointer further out than this is garbage, not the result of an overflow. */
const MAX_OVERFLOW_BYTES = 1 << 20;

export function stateOf(thread: Thread): string {
  return THREAD_STATES[thread.state ?? 0] ?? String(thread.state);
}

export const isHandler = (thread: Thread): boolean => stateOf(thread) === 'INTERRUPT_HANDLER';
export const isRunning = (thread: Thread): boolean => stateOf(thread) === 'RUNNING';

export function findActiveThread(threads: Thread[]): Thread | undefined {
  return threads.find((thread) => thread.active || isHandler(thread)) ?? threads.find(isRunning);
}

/** Bytes between the start of the stack and `address`. */
export function stackDepth(
  { stackStartPointer }: Thread,
  address: Address | undefined,
): number | null {
  return stackStartPointer === undefined || address === undefined
    ? null
    : Math.abs(stackStartPointer - address);
}

/** How far `address` is past the stack's limit; null if it is not. */
export function bytesPastLimit(thread: Thread, address: Address | undefined): number | null {
  const { stackStartPointer: start, stackEndPointer: end } = thread;
  if (end === undefined || !address) return null;
  const past = start !== undefined && start < end ? address - end : end - address;
  return past > 0 && past <= MAX_OVERFLOW_BYTES ? past : null;
}
