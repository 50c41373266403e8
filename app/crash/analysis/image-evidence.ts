// What a core's backtraces say of an image that the crash does not name.
import type { Address } from '../../base/address.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import type { Core, MatchedCore } from '../core/core.ts';
import { isBroken, type Backtrace } from '../unwind/backtrace.ts';
import { accessAtPc } from './infer-cause.ts';

export type Traced = MatchedCore & Pick<Core, 'backtraces'>;

const AGAINST = -Infinity;

const tracesOf = ({ backtraces }: Traced): Backtrace[] => [
  backtraces.crash,
  ...backtraces.threads.values(),
];

/** The pcs and return addresses that are in none of the core's images. */
export function findOutsideAddresses(core: Traced): Address[] {
  const { program, fault, handlerPc, backtraces } = core;
  if (!program) return [];
  // Where a fetch failed, nothing ran.
  const target = fault?.cause === 'fetch' ? backtraces.crash.frames[0] : undefined;
  const found = handlerPc === undefined || program.isCode(handlerPc) ? [] : [handlerPc];
  for (const { frames, end } of tracesOf(core)) {
    if (end.outsideAddress) found.push(Number(end.outsideAddress));
    for (const frame of frames)
      if (!program.isCode(lookupAddress(frame)) && frame !== target && !frame.isLockup)
        found.push(frame.pc);
  }
  return found;
}

/** Points for each call into or out of the image that fits. One contradiction outweighs them all. */
export function weighImage(core: Traced, image: Firmware): number {
  const [program, images] = [core.program!, core.images!];
  const holds = (address: Address): boolean =>
    images.at(address) === image && program.isCode(address);
  const isInside = (frame: MachineFrame | undefined): boolean =>
    frame !== undefined && holds(lookupAddress(frame));
  /** By address, so that recursion and threads that wait in one place count once. */
  const points = new Map<Address, number>();
  for (const { frames, end } of tracesOf(core)) {
    if (isInside(frames.at(-1)) && isBroken(end)) return AGAINST;
    frames.forEach((frame, i) => {
      const callee = frames[i - 1];
      if (callee && (isInside(frame) || isInside(callee)))
        points.set(frame.pc, weighStep(program, callee, frame));
    });
  }
  const atFault = isInside(core.backtraces.crash.frames[0]) ? weighFault(core) : 0;
  // A debugger stopped the core in this image's fault handler, which was unwound to the fault.
  const atHalt = holds(core.handlerPc ?? -1) && core.cpu?.pc !== undefined ? 1 : 0;
  return [...points.values()].reduce((sum, one) => sum + one, atFault + atHalt);
}

function weighStep(program: Program, callee: MachineFrame, caller: MachineFrame): number {
  if (!caller.isCaller) return caller.foundBy === 'exception-frame' ? 1 : 0;
  const [call, address] = [program.callBefore(caller.pc), lookupAddress(callee)];
  // The caller may be in an image that is still missing.
  if (!call) return program.isCode(caller.pc) ? AGAINST : 0;
  if (call.target === undefined) return 1;
  if (call.target === program.functionAt(address)?.start) return 3;
  return program.canLeadTo(call, address) ? 1 : AGAINST;
}

function weighFault(core: Traced): number {
  const { fault, program, backtraces } = core;
  if (fault?.cause === 'fetch') return AGAINST;
  if (fault?.cause !== 'access') return 0;
  if (!program!.instructionAt(backtraces.crash.frames[0]!.pc)?.access) return AGAINST;
  const access = accessAtPc(core);
  if (!access || fault.address === null) return 0;
  return fault.address >= access.address && fault.address < access.address + access.size
    ? 3
    : AGAINST;
}
