// A kernel saves a thread's registers when it switches it out, so what it has of a running thread is
// stale. The core's own registers take their place. Without those, the frames can only be guessed.
import type { Address } from '../../base/address.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import type { MatchedCore } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { bytesPastLimit, isRunning } from '../model/threads.ts';
import { NEAR_LIMIT_BYTES } from '../unwind/fault-context.ts';
import type { MergedThread } from './merge-threads.ts';

const holds = ({ stackLimit = NaN, stackStart = NaN }: CapturedThread, sp = NaN): boolean =>
  sp >= stackLimit && sp <= stackStart;

export function withLiveRegisters(
  merged: MergedThread[],
  core: MatchedCore,
  handlerStacks: AddressRange[] = [],
): CapturedThread[] {
  const { cpu, processor } = core;
  const threads = merged.map(({ thread }) => thread);
  const running = threads.filter(isRunning);
  const sp = cpu?.mode === 'handler' ? cpu.threadSp : cpu?.stackPointer(undefined);
  const claimed = running.find(({ isActive }) => isActive);
  // With several cores, the registers are those of the one whose thread has this stack.
  const past = (thread: CapturedThread): number => bytesPastLimit(thread, sp) ?? Infinity;
  const own =
    claimed ??
    running.find((thread) => holds(thread, sp)) ??
    running.toSorted((a, b) => past(a) - past(b) || 0)[0];
  const hasActive = threads.some(({ isActive }) => isActive);

  return merged.map(({ thread, isKernelPointer }) => {
    if (!isRunning(thread) || !isKernelPointer) return thread;
    const stale = {
      ...thread,
      registers: undefined,
      stackPointer: undefined,
      guessFrom: thread.stackPointer ?? thread.guessFrom,
      handlerBase: undefined,
    };
    const isInterrupted = thread.handlerBase !== undefined;
    if (thread !== own) return isInterrupted ? thread : stale;
    const isActive = thread.isActive ?? !hasActive;
    if (isInterrupted && !holds(thread, sp)) return { ...thread, isActive };
    // Without a handler mode, the kernel's trap handler has saved the registers before leaving the stack.
    if (sp !== undefined && !processor?.exceptions && isInHandler(thread, sp, handlerStacks))
      return { ...thread, isActive };
    return { ...stale, isActive, stackPointer: sp };
  });
}

function isInHandler(thread: CapturedThread, sp: Address, handlerStacks: AddressRange[]): boolean {
  const { stackLimit = 0, stackStart = Infinity } = thread;
  if (sp >= stackLimit && sp <= stackStart) return false;
  if (handlerStacks.some(({ start, end }) => sp >= start && sp <= end)) return true;
  const past = bytesPastLimit(thread, sp);
  return past === null || (past > NEAR_LIMIT_BYTES && !thread.isFillGone);
}
