import type { Address } from '../../base/address.ts';
import type { CapturedThread } from './crash.ts';

/** A stack pointer further out than this is garbage, not the result of an overflow. */
export const MAX_OVERFLOW_BYTES = 1 << 20;

export const isHandler = (thread: CapturedThread): boolean => thread.state === 'INTERRUPT_HANDLER';
export const isRunning = (thread: CapturedThread): boolean => thread.state === 'RUNNING';

export function findActiveThread(threads: CapturedThread[]): CapturedThread | undefined {
  return threads.find((thread) => thread.isActive || isHandler(thread)) ?? threads.find(isRunning);
}

/** Bytes between the start of the stack and `address`. */
export function stackDepth(
  { stackStart }: Pick<CapturedThread, 'stackStart'>,
  address: Address | undefined,
): number | null {
  return stackStart === undefined || address === undefined ? null : Math.abs(stackStart - address);
}

/** How far `address` is past the stack's limit; null if it is not. */
export function bytesPastLimit(
  thread: Pick<CapturedThread, 'stackStart' | 'stackLimit'>,
  address: Address | undefined,
): number | null {
  const { stackStart: start, stackLimit: end } = thread;
  if (end === undefined || !address) return null;
  const past = start !== undefined && start < end ? address - end : end - address;
  return past > 0 && past <= MAX_OVERFLOW_BYTES ? past : null;
}
