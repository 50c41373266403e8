// A kernel saves a thread's registers when it switches it out, so what it has of a running thread is
// stale. The core's own registers take their place. Without those, the frames can only be guessed.
import type { Address } from '../../base/address.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import type { MatchedCore } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { bytesPastLimit, isRunning } from '../model/threads.ts';
import { NEAR_LIMIT_BYTES } from '../unwind/fault-context.ts';
import type { MergedThread } from './merge-threads.ts';

/** The most that a kernel saves below the core's own frame. */
const MAX_SAVED_BYTES = 124;

const holds = ({ stackLimit = NaN, stackStart = NaN }: CapturedThread, sp = NaN): boolean =>
  sp >= stackLimit && sp <= stackStart;

export function withLiveRegisters(
  found: MergedThread[],
  core: MatchedCore,
  handlerStacks: AddressRange[] = [],
): CapturedThread[] {
  const { cpu, processor } = core;
  const sp = cpu?.mode === 'handler' ? cpu.threadSp : cpu?.stackPointer(undefined);
  const merged = cpu?.mode === 'handler' && sp !== undefined ? beforeSwitch(found, sp) : found;
  const threads = merged.map(({ thread }) => thread);
  const running = threads.filter(isRunning);
  const claimed = running.find(({ isActive }) => isActive);
  // With several cores, the registers are those of the one whose thread has this stack.
  const past = (thread: CapturedThread): number => bytesPastLimit(thread, sp) ?? Infinity;
  const own =
    claimed ??
    running.find((thread) => holds(thread, sp)) ??
    running.toSorted((a, b) => past(a) - past(b) || 0)[0];
  const hasActive = threads.some(({ isActive }) => isActive);
  const stackAt = (address = NaN): AddressRange | undefined =>
    handlerStacks.find(({ start, end }) => address >= start && address <= end);

  return merged.map(({ thread, isKernelPointer }) => {
    if (!isRunning(thread)) return thread;
    if (!isKernelPointer) {
      // A file may give a handler's stack pointer as the thread's, which is then no overflow.
      const isHandlers =
        !processor?.exceptions &&
        stackAt(thread.stackPointer) &&
        !holds(thread, thread.stackPointer);
      return isHandlers
        ? { ...thread, stackStart: undefined, stackLimit: undefined, stackPeak: undefined }
        : thread;
    }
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
    if (sp !== undefined && !processor?.exceptions && isInHandler(thread, sp, handlerStacks)) {
      // With nothing saved, only the base tells this from an overflow into the handlers' stack.
      const handlerBase = thread.stackPointer === undefined ? stackAt(sp)?.end : undefined;
      return { ...thread, isActive, handlerBase };
    }
    // A frame with gaps in it can pass the limit and leave some of the fill.
    const isDeeper =
      bytesPastLimit(thread, sp) !== null || (holds(thread, sp) && sp! < thread.stackPeak!);
    return { ...stale, isActive, stackPointer: sp, stackPeak: isDeeper ? sp : thread.stackPeak };
  });
}

function isInHandler(thread: CapturedThread, sp: Address, handlerStacks: AddressRange[]): boolean {
  const { stackLimit = 0, stackStart = Infinity } = thread;
  if (sp >= stackLimit && sp <= stackStart) return false;
  if (handlerStacks.some(({ start, end }) => sp >= start && sp <= end)) return true;
  const past = bytesPastLimit(thread, sp);
  const isOverflow = past! <= NEAR_LIMIT_BYTES || thread.isFillGone || handlerStacks.length > 0;
  return past === null || !isOverflow;
}

/** A kernel chooses the next thread a little before it loads that one's stack pointer. */
function beforeSwitch(merged: MergedThread[], sp: Address): MergedThread[] {
  const [next, another] = merged.filter(({ thread }) => isRunning(thread));
  const isJustSaved = ({ thread }: MergedThread): boolean =>
    holds(thread, sp) &&
    holds({ ...thread, stackLimit: thread.stackPointer }, sp) &&
    sp - thread.stackPointer! <= MAX_SAVED_BYTES;
  const last = merged.find(isJustSaved);
  if (!last?.isKernelPointer || !next?.isKernelPointer || another || isRunning(last.thread))
    return merged;
  // An overflow into the stack below looks the same.
  if (next.thread.isFillGone || next.thread.isActive) return merged;
  const states = new Map([
    [last, 'RUNNING'],
    [next, 'READY'],
  ]);
  return merged.map((one) => ({
    ...one,
    thread: { ...one.thread, state: states.get(one) ?? one.thread.state },
  }));
}
