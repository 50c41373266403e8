// Joins the threads that a file lists with those that its kernel has. What the file says stays, since
// the device knew more than its RAM does, and the kernel adds what is missing.
import { decodeUtf8 } from '../../base/bytes.ts';
import type { CapturedThread } from '../model/crash.ts';
import { isHandler, isRunning } from '../model/threads.ts';

type Match = (listed: CapturedThread, found: CapturedThread) => boolean;

const nameOf = ({ name }: CapturedThread): string => (name ? decodeUtf8(name) : '');
/** A core file only numbers its threads. */
const hasName = (thread: CapturedThread): boolean => !/^(Thread \d+)?$/.test(nameOf(thread));

const isOnStack: Match = ({ stackPointer = NaN }, { stackLimit = NaN, stackStart = NaN }) =>
  stackPointer >= stackLimit && stackPointer <= stackStart;

/** The surest first. A pointer within a stack comes late, as it may have overflowed from the next. */
const MATCHES: Match[] = [
  (listed, found) => listed.id === found.id,
  (listed, found) => listed.stackLimit !== undefined && listed.stackLimit === found.stackLimit,
  (listed, found) =>
    listed.stackPointer !== undefined && listed.stackPointer === found.stackPointer,
  (listed, found) =>
    hasName(listed) && nameOf(listed) === nameOf(found) && isOnStack(listed, found),
  (listed, found) => hasName(listed) && nameOf(listed) === nameOf(found),
  (listed, found) => isRunning(listed) && isRunning(found) && listed.stackLimit === undefined,
  (listed, found) => listed.stackLimit === undefined && isOnStack(listed, found),
];

export interface MergedThread {
  thread: CapturedThread;
  /** Whether its stack pointer is only the one that the kernel last saved. */
  isKernelPointer: boolean;
}

/** The file's threads keep their order, and those that only the kernel has follow. */
export function mergeThreads(listed: CapturedThread[], found: CapturedThread[]): MergedThread[] {
  const left = new Set(found);
  const partners = new Map<CapturedThread, CapturedThread>();
  for (const matches of MATCHES)
    for (const thread of listed) {
      if (left.size === 0 || partners.has(thread) || isHandler(thread)) continue;
      const partner = [...left].find((one) => matches(thread, one));
      if (partner && left.delete(partner)) partners.set(thread, partner);
    }
  const merged = listed.map((thread): MergedThread => {
    const partner = partners.get(thread);
    if (!partner) return { thread, isKernelPointer: false };
    // A file may give the current thread the stack pointer of the handler that interrupted it.
    if (partner.handlerBase !== undefined && !isOnStack(thread, partner))
      return { thread: { ...partner, isActive: thread.isActive }, isKernelPointer: true };
    const isKernelPointer = thread.stackPointer === undefined && !thread.registers;
    return { thread: join(thread, partner), isKernelPointer };
  });
  return [...merged, ...[...left].map((thread) => ({ thread, isKernelPointer: true }))];
}

function join(listed: CapturedThread, found: CapturedThread): CapturedThread {
  if (listed.state === 'CORRUPT') return found;
  const known = Object.entries(listed).filter(([, value]) => value !== undefined);
  return {
    ...found,
    ...Object.fromEntries(known),
    id: found.id,
    name: hasName(listed) ? listed.name : (found.name ?? listed.name),
    // A device's own walk often calls a thread that waits for ever suspended.
    state: isRunning(listed) || found.state === 'UNKNOWN' ? listed.state : found.state,
    stackPointer: listed.stackPointer ?? (listed.registers ? undefined : found.stackPointer),
    stackCaptured: Math.max(listed.stackCaptured ?? 0, found.stackCaptured ?? 0),
    registers: listed.registers ?? (isRunning(listed) ? undefined : found.registers),
    damage: found.damage,
  };
}
