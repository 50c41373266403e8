// A FreeRTOS task's control block. Where its members lie depends on the version and on options, and
// a dump is often opened without its ELF. So they are found by what they hold: every version has
// the priority, the low end of the stack and the name next to each other.
import type { Address } from '../../../base/address.ts';
import { uint32At } from '../../../base/bytes.ts';
import type { CrashMemory } from '../../model/memory.ts';

const FIRST_NAME_OFFSET = 52;
const LAST_NAME_OFFSET = 96;
const MAX_NAME_BYTES = 256;
const MAX_PRIORITY = 255;
export const MAX_STACK_BYTES = 1 << 20;

export interface ControlBlock {
  /** Where the registers were saved when the task last stopped running. */
  savedAt?: Address;
  name?: Uint8Array;
  stackLimit?: Address;
  stackStart?: Address;
}

export function readControlBlock(memory: CrashMemory, tcb: Address): ControlBlock {
  const savedAt = memory.word(tcb);
  const bytes = memory.read(tcb, LAST_NAME_OFFSET + MAX_NAME_BYTES);
  for (let at = FIRST_NAME_OFFSET; at <= LAST_NAME_OFFSET && at < bytes.length; at += 4) {
    const [priority, stackLimit] = [uint32At(bytes, at - 8), uint32At(bytes, at - 4)];
    const name = nameIn(bytes.subarray(at));
    const isStack = Math.abs(savedAt! - stackLimit) < MAX_STACK_BYTES;
    if (priority > MAX_PRIORITY || !isStack || !name) continue;
    // The high end follows the name, perhaps after the number of a core.
    const later = Array.from({ length: 20 }, (_, i) => memory.word(tcb + at + 4 * i) ?? 0);
    const stackStart = later.find((word) => word > savedAt! && word - stackLimit < MAX_STACK_BYTES);
    return { savedAt, name, stackLimit, stackStart };
  }
  return { savedAt };
}

/** Undefined unless the bytes are text up to a NUL. */
export function nameIn(bytes: Uint8Array): Uint8Array | undefined {
  const end = bytes.findIndex((byte) => byte < 0x20);
  return bytes[end] === 0 ? bytes.subarray(0, end) : undefined;
}
