// Puts a core's backtraces into the terms of a report.
import { hex, type Address } from '../../base/address.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Core } from '../core/core.ts';
import type { ThreadBacktrace } from '../unwind/backtraces.ts';
import { TailCalls } from '../unwind/tail-calls.ts';
import type { CodePlace, Frame, ScanGuess } from './report.ts';

export const addressText = (address: Address | undefined | null): string | null =>
  address === undefined || address === null ? null : hex(address, 8);

/** The calls that are inlined at a pc, and then its function. */
function placesAt(core: Core, frame: Pick<MachineFrame, 'pc' | 'isCaller'>): CodePlace[] {
  const address = lookupAddress(frame);
  const image = core.program?.isCode(address) ? core.images!.at(address).name : null;
  return core.symbolize([frame]).map(({ function: name, file, line, inlined }) => ({
    function: name,
    file,
    line,
    inlined,
    address: hex(frame.pc, 8),
    image,
  }));
}

export function describeFrames(core: Core, { frames }: ThreadBacktrace): Frame[] {
  const { images, program } = core;
  const sp = program?.processor.sp ?? -1;
  const finder = images && program && new TailCalls(images, program);
  return frames.flatMap((frame, index) => {
    const jumps = finder?.between(frame, frames[index + 1]) ?? [];
    return placesAt(core, frame).map((place) => ({
      ...place,
      stackPointer: addressText(frame.registers[sp]),
      foundBy: frame.foundBy,
      tailCalls: place.inlined ? [] : jumps.flatMap((pc) => placesAt(core, { pc, isCaller: true })),
    }));
  });
}

export function describeGuesses(core: Core, { guesses }: ThreadBacktrace): ScanGuess[] {
  return guesses.map(({ pc, slot, isCaller = true }) => {
    const { function: name, file, line } = core.symbolize([{ pc, isCaller }])[0]!;
    return { function: name, file, line, address: hex(pc, 8), stackAddress: addressText(slot) };
  });
}
