// Frames in a chip's mask ROM. They are library code, and most have no name without the ROM's ELF.
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';

type Place = Pick<MachineFrame, 'pc' | 'isCaller'> & Partial<MachineFrame>;

/** `sources` are those of `frame`, as its ELF gives them. */
export function markRom(
  program: Program | null,
  frame: Place,
  sources: SourceFrame[],
): SourceFrame[] {
  if (!program?.isRom(lookupAddress(frame))) return sources;
  if (!program.isUnknownRom(lookupAddress(frame)))
    return sources.map((source) => ({ ...source, isRom: true }));
  // A symbol of the application may cover this address, with the size of code that the ROM's replaced.
  const name = calledName(program, frame);
  const place = { function: name ? `${name} (ROM)` : 'ROM', file: null, line: null, column: null };
  return [{ ...sources.at(-1)!, ...place, isRom: true }];
}

/**
 * The application's ELF has the addresses of the ROM functions that it calls, but not their sizes.
 * So a name is sure only if the frame's caller called it, on a processor that has no tail calls.
 */
function calledName(program: Program, { registers }: Place): string | undefined {
  const { processor } = program;
  const returnAddress = processor.windows && registers?.[processor.link];
  const target = returnAddress
    ? program.callBefore(processor.codeAddress(returnAddress))?.target
    : undefined;
  return target === undefined ? undefined : program.romNames().get(target);
}
