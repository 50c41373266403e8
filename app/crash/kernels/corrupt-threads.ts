// Judges the thread records of a file. A device that walks a damaged list writes whatever it finds.
import { hex, type Address } from '../../base/address.ts';
import { isUtf8 } from '../../base/bytes.ts';
import { plural } from '../../base/text.ts';
import { SHF_WRITE } from '../../firmware/elf/elf-file.ts';
import type { MatchedCore } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { isHandler, isRunning, MAX_OVERFLOW_BYTES } from '../model/threads.ts';

export const MAX_STACK_BYTES = 64 << 20;
/** A heap may lie beyond the ELF's sections, but not by this much unless it is in another bank. */
const FAR_BYTES = 16 << 20;
/** A token is binary too, but with no arguments it is never longer than this. */
const TOKEN_BYTES = 4;

type Evidence = Pick<MatchedCore, 'memory' | 'processor' | 'threadName'>;

/** The same records, with those that cannot be true marked, and their numbers taken away. */
export function markCorrupt(threads: CapturedThread[], core: Evidence): CapturedThread[] {
  return threads.map((thread) => {
    const damage = findDamage(thread, core);
    if (!damage) return thread;
    const name = hasGarbageName(thread, core) ? undefined : thread.name;
    const { id, isActive, registers, listedBacktrace } = thread;
    // The core's registers still say what the running thread did.
    return isOnCpu(thread)
      ? { name, id, isActive, registers, listedBacktrace, state: thread.state, damage }
      : { name, id, state: 'CORRUPT', damage };
  });
}

const isOnCpu = (thread: CapturedThread): boolean =>
  thread.isActive === true || isRunning(thread) || isHandler(thread);

function findDamage(thread: CapturedThread, core: Evidence): string | undefined {
  const { stackStart: start, stackLimit: limit, stackPointer: sp } = thread;
  // The running thread's pointer is a register, and a wild one is the crash itself.
  const saved = isOnCpu(thread) ? undefined : sp;
  if (start && limit) {
    const [low, high] = [Math.min(start, limit), Math.max(start, limit)];
    const bounds = `${hex(limit, 8)} to ${hex(start, 8)}`;
    if (high - low > MAX_STACK_BYTES)
      return `Its stack, ${bounds}, would have ${plural(high - low, 'byte')}.`;
    const isWithin = (margin: number, address = low): boolean =>
      address >= low - margin && address <= high + margin;
    // Every processor that Snout knows has stacks that grow down.
    if (start < limit && core.processor && !isWithin(0, sp))
      return `The ends of its stack, ${bounds}, are reversed.`;
    if (saved && !isWithin(MAX_OVERFLOW_BYTES, saved))
      return `Its stack pointer, ${hex(saved, 8)}, is far from its stack, ${bounds}.`;
    if (low < high) return undefined;
  }
  // Without bounds that bear each other out, the rest must.
  if (thread.stackCaptured || thread.registers || isOnCpu(thread)) return undefined;
  const far = [start, limit, saved].find((address) => address && isFar(address, core));
  const isEmpty = Boolean(start) && start === limit;
  const isGarbage = hasGarbageName(thread, core);
  if (far && (isEmpty || isGarbage)) return `Its stack, at ${hex(far, 8)}, is far from any memory.`;
  return isGarbage ? 'Its name is not text, and it has no stack.' : undefined;
}

function hasGarbageName(thread: CapturedThread, core: Evidence): boolean {
  const { name } = thread;
  if (!name || name.length === TOKEN_BYTES) return false;
  const text = core.threadName(thread) ?? '';
  // Bytes that are not text are shown as an unknown token.
  const isBinary = !isUtf8(name) || name.some((byte) => byte > 0 && byte < 0x20);
  return isBinary && /^\$|[\p{Cc}\ufffd]/u.test(text);
}

function isFar(address: Address, { memory }: Evidence): boolean {
  const sections = memory.elf?.sections.filter(({ flags }) => flags & SHF_WRITE) ?? [];
  const known = [...sections, ...memory.ranges];
  return known.length > 0 && known.every((one) => Math.abs(one.address - address) > FAR_BYTES);
}
