// Reads the lines of one fault, and keeps for each value the line that it came from.
import type { Address } from '../../../base/address.ts';
import {
  isExceptionReturn,
  PSR_EXCEPTION,
  returnsToProcessStack,
} from '../../../firmware/processors/cortex-m/exception-frame.ts';
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type { CpuFamily } from '../../../firmware/processors/processor.ts';
import type { MemoryPiece } from '../../model/crash.ts';
import { LineReader } from './line-reader.ts';
import { joinRows, placeRows, wordIn, type LineRow, type PlacedRow } from './memory.ts';
import { isDebugger, type Printer, type Remark } from './printers.ts';
import { familyOfNames, registerOf, registersOf } from './register-names.ts';
import {
  findCutValue,
  numberOf,
  settleRegisters,
  type LinePair,
  type RegisterMap,
} from './registers.ts';

/** What the lines say of one core, before it is known which processor it is. */
export interface PrintedCore {
  number?: number;
  pairs: LinePair[];
  rows: LineRow[];
  remarks: (Remark & { line: number })[];
  corrections: { name: string; value: string; line: number }[];
}

export interface PrintedFault {
  /** Null for a hand-written handler. */
  printer: Printer | null;
  /** Null if the names fit several, as pc and sp do. */
  family: CpuFamily | null;
  /** The first is the one that crashed. */
  cores: PrintedCore[];
  /** The lines that announce the fault, its dump or its columns. */
  headings: number[];
  problems: string[];
}

export interface CoreState {
  isHalted: boolean;
  registers: RegisterMap;
  rows: PlacedRow[];
  memory: MemoryPiece[];
  problems: string[];
}

const newCore = (): PrintedCore => ({ pairs: [], rows: [], remarks: [], corrections: [] });

export function readFault(lines: string[]): PrintedFault {
  const reader = new LineReader();
  const first = newCore();
  const cores = [first];
  const headings: number[] = [];
  let core = first;
  let heading: string | undefined;
  for (const [line, text] of lines.entries()) {
    const { pairs, row, remark, correction, banner, stackHeading, isHeader } = reader.next(text);
    if (remark?.core !== undefined) {
      const isUsed = core.pairs.length > 0 || core.remarks.some(({ trace }) => trace);
      if (isUsed && remark.core !== core.number) cores.push((core = newCore()));
      core.number = remark.core;
    }
    heading = stackHeading ?? heading;
    if (banner || stackHeading || isHeader || correction === 'heading') headings.push(line);
    if (remark) core.remarks.push({ ...remark, line });
    if (row) core.rows.push({ ...row, line, heading });
    core.pairs.push(...pairs.map((pair) => ({ ...pair, line })));
    if (typeof correction === 'object')
      first.corrections.push({ name: correction[0], value: correction[1], line });
  }

  const problems: string[] = [];
  const cut = findCutValue(core.pairs);
  if (cut && !core.rows.some(({ line }) => line > cut.line)) {
    core.pairs.pop();
    problems.push(`The value of ${cut.name} is cut short, so it is left out.`);
  }
  const chosen = first.corrections.findLast(({ name }) => name === 'processor')?.value;
  const family =
    Object.values(PROCESSORS).find((one) => one.family === chosen)?.family ??
    familyOfNames([...first.pairs, ...first.corrections].map(({ name }) => name));
  const printer = first.remarks.find((remark) => remark.printer)?.printer ?? null;
  return { printer, family, cores, headings, problems };
}

/** The fault status registers of a Cortex-M, which a debugger shows as memory. */
const MAPPED_REGISTERS = {
  icsr: 0xe000ed04,
  cfsr: 0xe000ed28,
  hfsr: 0xe000ed2c,
  mmfar: 0xe000ed34,
  bfar: 0xe000ed38,
};

/** A list of an unknown debugger shows itself by being that of a fault handler. */
function isOfHandler(registers: RegisterMap): boolean {
  const exception = (registers.get('psr')?.value ?? 0) & PSR_EXCEPTION;
  const isEntered = isExceptionReturn(registers.get('lr')?.value ?? 0);
  return exception >= 3 && exception <= 7 && isEntered && registers.has('r7');
}

function stackPointersOf(registers: RegisterMap, family: CpuFamily): Address[] {
  const isOnProcess = returnsToProcessStack(registers.get('exc_return')?.value ?? 4);
  const names = [registerOf(family, 'sp')!, ...(isOnProcess ? ['psp', 'msp'] : ['msp', 'psp'])];
  return names.flatMap((name) => registers.get(name)?.value || []);
}

export function readCoreState(
  printer: Printer | null,
  core: PrintedCore,
  family: CpuFamily,
): CoreState {
  const asHalted = settleRegisters(core.pairs, family, true);
  const isHalted = printer ? isDebugger(printer) : isOfHandler(asHalted);
  const registers = isHalted ? asHalted : settleRegisters(core.pairs, family, false);
  const correct = (): void => {
    for (const { name, value, line } of core.corrections) {
      if (value === 'unknown') registers.delete(name);
      else if (name !== 'processor' && registerOf(family, name) === name)
        registers.set(name, { value: numberOf(value.slice(2), 16), line, isCorrected: true });
    }
  };

  // A corrected stack pointer moves the rows that have no addresses.
  correct();
  const problems: string[] = [];
  const rows = placeRows(core.rows, stackPointersOf(registers, family), problems);
  const memory = joinRows(rows, problems);
  for (const [name, address] of family === 'arm' ? Object.entries(MAPPED_REGISTERS) : []) {
    const row = rows.find((one) => wordIn([one], address) !== undefined);
    if (row && !registers.has(name))
      registers.set(name, { value: wordIn([row], address)!, line: row.line });
  }
  correct();
  const ordered = registersOf(family).flatMap((name) =>
    registers.has(name) ? [[name, registers.get(name)!] as const] : [],
  );
  return { isHalted, registers: new Map(ordered), rows, memory, problems };
}
