// The instructions around one address of a crash, with their source lines.
import { hex, type Address } from '../../base/address.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { DecodeCode } from '../../firmware/disassembly/decoder.ts';
import { Disassembler } from '../../firmware/disassembly/disassembler.ts';
import type { Line, ListedLine, Listing, LineMark } from '../../firmware/disassembly/line.ts';
import { isExecutable } from '../../firmware/elf/elf-file.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import { ARCHITECTURE_NAMES } from '../../firmware/processors/list.ts';
import type { Core } from '../core/core.ts';

/** How much of a long function is listed on each side of the address. */
export const MAX_LINES_AROUND = 400;
/** Further than this from its function's start, or with no symbols, a listing begins nearby. */
const MAX_LEAD_BYTES = 1 << 15;
const NEARBY_BYTES = 128;

export interface ListingTools {
  decode: DecodeCode;
  sourceText: (file: string, line: number) => string | null;
}

const disassemblers = new WeakMap<Firmware, Disassembler>();

export function listFrame(core: Core, frame: MachineFrame, tools: ListingTools): Listing {
  if (frame.isCaller) {
    const size = core.program?.callBefore(frame.pc)?.size;
    return listAround(core, size ? frame.pc - size : lookupAddress(frame), 'call', tools);
  }
  const isFirst = frame === core.backtraces.crash.frames[0] && frame.foundBy === 'registers';
  const cause = core.fault?.cause ?? 'interrupt';
  // These faults are taken between instructions, or some time after the one to blame.
  const isPrecise = !['interrupt', 'imprecise', 'stacking'].includes(cause);
  return listAround(core, frame.pc, isFirst && isPrecise ? 'fault' : 'next', tools);
}

export function listAround(
  core: Core,
  address: Address,
  mark: LineMark,
  tools: ListingTools,
): Listing {
  const { program } = core;
  const firmware = core.images?.at(address);
  const none = (problem: string): Listing => ({ function: null, lines: [], problem });
  if (!firmware) return none("Instructions come from the firmware's ELF, and none is matched.");
  if (!program?.processor.disassembly) {
    const instead = program ? `, and this is ${program.processor.architectureName}` : '';
    return none(`Only ${ARCHITECTURE_NAMES.join(' and ')} code can be disassembled${instead}.`);
  }
  const section = firmware.elf.loadedSectionAt(address);
  const range = program.functionAt(address);
  if (!section && range)
    return none(`${firmware.name} has symbols but no code. Use the ELF from before objcopy.`);
  if (!section || (!range && !isExecutable(section)))
    return none(`${hex(address, 8)} is not in the firmware's code.`);

  const disassembler =
    disassemblers.get(firmware) ??
    new Disassembler(firmware.elf, firmware.symbolizer(), tools.decode);
  disassemblers.set(firmware, disassembler);
  const isAnchored = range !== undefined && address - range.start <= MAX_LEAD_BYTES;
  const nearby = Math.max(section.address, address - (address % 2) - NEARBY_BYTES);
  const start = isAnchored ? range.start : nearby;
  const before: Line[] = [];
  const after: Line[] = [];
  for (const line of disassembler.lines(
    { start, end: range?.end ?? address + NEARBY_BYTES },
    section,
  )) {
    (line.address + line.size > address ? after : before).push(line);
    if (after.length > MAX_LINES_AROUND) break;
  }
  const marked = after[0];
  const problem = !isAnchored
    ? 'No symbol says where an instruction begins near here, so the first lines may be wrong.'
    : marked && marked.address !== address && (mark === 'fault' || mark === 'next')
      ? `${hex(address, 8)} is in the middle of the marked line.`
      : null;

  let previous = '';
  const lines = [...before.slice(-MAX_LINES_AROUND), ...after].map((line): ListedLine => {
    const { function: name, file, line: number } = firmware.framesAt(line.address)[0]!;
    const isNew =
      !line.isData && file !== null && number !== null && `${file}:${number}` !== previous;
    if (isNew) previous = `${file}:${number}`;
    return {
      ...line,
      address: hex(line.address, 8),
      target: line.target === null ? null : hex(line.target, 8),
      source: isNew
        ? { function: name, file, line: number, text: tools.sourceText(file, number) }
        : null,
      mark: line === marked ? mark : null,
    };
  });
  return { function: firmware.framesAt(address).at(-1)!.function, lines, problem };
}
