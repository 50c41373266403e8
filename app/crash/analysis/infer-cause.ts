// Many crashes hold no fault status: Armv6-M has none, and most dumps leave it out. The instruction
// at pc and its registers then narrow the cause down.
import type { Address } from '../../base/address.ts';
import type { FaultCause } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import { faultingInstruction } from './blame.ts';

/** An access this near zero is a member or element of something at null. */
export const NULL_REACH_BYTES = 0x1000;
/** RAM that no section covers, such as a heap, lies in the same block of this size as one that does. */
const MEMORY_BLOCK_BYTES = 1 << 26;

export interface Access {
  address: Address;
  size: number;
}

/** What the instruction at pc reads or writes, by its registers. */
export function accessAtPc({
  program,
  backtraces,
}: Pick<Core, 'program' | 'backtraces'>): Access | undefined {
  const [first] = backtraces.crash.frames;
  if (first?.foundBy !== 'registers' || !program?.isCode(first.pc)) return undefined;
  const operand = program.memoryOperandAt(first.pc);
  if (!operand) return undefined;
  const { base, index, shift = 0, offset, size } = operand;
  const [from, by] = [first.registers[base], index === undefined ? 0 : first.registers[index]];
  if (from === undefined || by === undefined) return undefined;
  return { address: (from + (by << shift) + offset) >>> 0, size };
}

const isUnaligned = ({ address, size }: Access): boolean => address % Math.min(size, 4) !== 0;

/** Whether nothing of the firmware or the crash is anywhere near. A peripheral may still be there. */
function isFarFromMemory({ images, memory }: Core, address: Address): boolean {
  const blockOf = (at: Address): number => Math.floor(at / MEMORY_BLOCK_BYTES);
  const sections = (images?.all ?? [])
    .flatMap(({ elf }) => elf.sections)
    .filter((section) => section.address !== 0);
  return [...sections, ...memory.ranges].every((one) => blockOf(one.address) !== blockOf(address));
}

/** The address at which the instruction at pc failed, if its registers give one that looks bad. */
export function badAddressAtPc(core: Core): Address | undefined {
  const { address } = accessAtPc(core) ?? {};
  if (address === undefined) return undefined;
  return address < NULL_REACH_BYTES || isFarFromMemory(core, address) ? address : undefined;
}

/** For a core that is known to have faulted. */
export function inferCause(core: Core): FaultCause {
  const [first] = core.backtraces.crash.frames;
  if (core.fault?.pointerDefect) return 'fetch';
  if (first && core.program && !core.program.isCode(first.pc))
    return core.program.isRom(first.pc) ? 'unknown' : 'fetch';
  const { flow, access, divisor } = faultingInstruction(core) ?? {};
  if (flow === 'trap') return 'instruction';
  if (divisor !== undefined) return first!.registers[divisor] ? 'unknown' : 'divide';
  if (!access) return 'unknown';
  const reached = accessAtPc(core);
  const isOnlyUnaligned = reached && isUnaligned(reached) && badAddressAtPc(core) === undefined;
  return isOnlyUnaligned ? 'unaligned' : 'access';
}

/** For a core that a debugger stopped: the fault that its next instruction would take, if any. */
export function predictCause(core: Core): FaultCause | undefined {
  const [first] = core.backtraces.crash.frames;
  const cause = inferCause(core);
  if (!first || cause === 'unknown') return undefined;
  // Code outside the ELF may be a ROM's.
  if (cause === 'fetch')
    return first.pc < NULL_REACH_BYTES || core.fault?.pointerDefect ? cause : undefined;
  if (cause === 'divide')
    return first.registers[faultingInstruction(core)!.divisor!] === 0 ? cause : undefined;
  if (cause !== 'access') return cause;
  const address = badAddressAtPc(core);
  if (address === undefined) return undefined;
  const isInFlash = core.memory.run(address, 1) && faultingInstruction(core)?.access === 'load';
  const isGood = address < NULL_REACH_BYTES ? isInFlash : core.processor!.mayBePeripheral(address);
  return isGood ? undefined : cause;
}
