// The device kit keeps its snapshot in RAM across a reset: a mark, a size, a CRC-32 and the bytes.
// The RAM around it may be from long after the reboot. It joins the snapshot only if it still has
// every stack that the snapshot captured, and the fault's exception frame or registers.
import { uint32At } from '../../base/bytes.ts';
import { isHexRecords } from '../../base/codecs/hex-records.ts';
import { crc32 } from '../../base/crc32.ts';
import { unlessDamaged } from '../../base/error.ts';
import { formatOf, readCrash } from '../formats/list.ts';
import { isContainer, MAX_PARTS, packParts, unpackParts } from '../formats/parts/container.ts';
import { compareStacks, contradiction } from '../formats/parts/merge.ts';
import type { CapturedCore, CapturedCpu } from '../model/crash.ts';
import { CrashMemory } from '../model/memory.ts';
import { soundnessOf } from './soundness.ts';

const MARK = 0x534e4150;
const HEADER_BYTES = 12;
const MAX_HELD_BYTES = 1 << 21;
const MAX_MARKS = 64;
const LEAST_STACK_BYTES = 4;
const RETURNS_TO_PSP = 1 << 2;
/** With floating-point registers and padding. */
const MAX_FRAME_BYTES = 108;
/** The kit runs only on Cortex-M, whose faults are these exceptions and those between. */
const [HARD_FAULT, SECURE_FAULT] = [3, 7];

export function heldSnapshotIn(ram: Uint8Array): Uint8Array | undefined {
  let marks = 0;
  for (let at = 0; (at = ram.indexOf(MARK & 0xff, at)) >= 0 && marks < MAX_MARKS; at++) {
    if (uint32At(ram, at) !== MARK) continue;
    marks++;
    const size = Math.min(uint32At(ram, at + 4), MAX_HELD_BYTES);
    const bytes = ram.subarray(at + HEADER_BYTES, at + HEADER_BYTES + size);
    if (crc32(bytes) === uint32At(ram, at + 8) && soundnessOf(bytes)) return bytes;
  }
  return undefined;
}

/** Whether the registers are those of a fault, rather than of firmware that runs. */
function showsFault({ registers, isHalted }: CapturedCpu): boolean {
  const exception = (registers?.['psr'] ?? 0) & 0x1ff;
  return (
    registers !== null && (!isHalted || (exception >= HARD_FAULT && exception <= SECURE_FAULT))
  );
}

/**
 * Firmware that restarts builds the same outer frames again, so equal stacks prove little. But its
 * first calls overwrite the exception frame, which lies just below the stack pointer.
 */
function hasExceptionFrame({ memory }: CapturedCore, { registers }: CapturedCpu): boolean {
  const { pc, lr, msp = 0, psp = 0, exc_return: excReturn = 0 } = registers ?? {};
  const sp = excReturn & RETURNS_TO_PSP ? psp : msp;
  const ram = new CrashMemory(memory, null);
  for (let at = sp - MAX_FRAME_BYTES; at < sp + MAX_FRAME_BYTES; at += 4)
    if (pc !== undefined && ram.word(at) === lr && ram.word(at + 4) === pc) return true;
  return false;
}

/** Whether memory and registers are still those of the fault that the snapshot is of. */
function isSameMoment(snapshot: CapturedCore, core: CapturedCore): boolean {
  const stacks = snapshot.memory.filter(({ kind }) => kind === 'stack');
  const size = stacks.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const { equal, differsAt } = compareStacks(snapshot, core.memory);
  if (differsAt !== undefined || equal < Math.max(size, LEAST_STACK_BYTES)) return false;
  const own = snapshot.readCpu(null);
  const cpu = core.readCpu(own.family);
  if (!cpu.isHalted) return hasExceptionFrame(core, own) && !contradiction(own, cpu);
  // A halt at the handler's first instruction has not written a snapshot yet, so this one is older.
  return showsFault(cpu) && cpu.registers?.['lr'] !== own.registers?.['exc_return'];
}

export interface HeldChoice {
  bytes: Uint8Array;
  /** It records no fault, so it is worth showing on request but not worth storing. */
  isSpare?: boolean;
  isHeld?: boolean;
}

/** A RAM image or a core file, and the snapshot that it holds if any. The one to report is last. */
export function withHeldSnapshot(bytes: Uint8Array): HeldChoice[] {
  const isHex = isHexRecords(bytes);
  const mayHoldOne = isHex || isContainer(bytes) || formatOf(bytes).id === 'gdb-core';
  if (!mayHoldOne) return [{ bytes }];
  const parts = isContainer(bytes) ? (unlessDamaged(() => unpackParts(bytes).parts) ?? []) : [];
  const hasHex = isHex || parts.some((part) => isHexRecords(part.bytes));
  let held = heldSnapshotIn(bytes);
  const crash = held || hasHex ? unlessDamaged(() => readCrash(bytes)) : undefined;
  if (!crash || crash.format.id === 'pigweed') return [{ bytes }];
  const core = crash.cores[0]!;
  for (const range of core.memory) held ??= heldSnapshotIn(range.bytes);
  if (!held) return [{ bytes }];

  if (core.memory.length < MAX_PARTS && isSameMoment(readCrash(held).cores[0]!, core)) {
    const ram = core.memory.map(({ address, bytes }) => ({ kind: 'ram' as const, address, bytes }));
    return [{ bytes: packParts([{ kind: 'crash', bytes: held }, ...ram]), isHeld: true }];
  }
  const snapshot = { bytes: held, isHeld: true };
  return showsFault(core.readCpu(null))
    ? [snapshot, { bytes }]
    : [{ bytes, isSpare: true }, snapshot];
}
