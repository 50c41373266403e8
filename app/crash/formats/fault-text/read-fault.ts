// Reads the lines of one fault, and keeps for each value the line that it came from.
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type { CpuFamily } from '../../../firmware/processors/processor.ts';
import { LineReader } from './line-reader.ts';
import type { LineRow } from './memory.ts';
import { familyOfNames } from './register-names.ts';
import { findCutValue, type LinePair } from './registers.ts';
import { countsFor, type Printer, type Remark } from './remark.ts';

const MAX_SECTIONS = 64;

/** What the lines say of one core or task, before it is known which processor it is. */
export interface PrintedCore {
  name?: string;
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
  /** The most exact one that the text names, such as `BusFault`. */
  exception?: string;
  /** The lines that announce the fault, its dump or its columns. */
  headings: number[];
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
  let printer: Printer | null = null;
  let exception: string | undefined;
  for (const [line, text] of lines.entries()) {
    const read = reader.next(text);
    const { pairs, row, remark, correction, banner, stackHeading, isHeader } = read;
    printer ??= remark?.printer ?? null;
    if (pairs.length === 0 || core.pairs.length === 0)
      exception =
        exception && exception !== 'HardFault' ? exception : (read.exception ?? exception);
    if (remark?.section !== undefined && remark.section !== core.name) {
      if (core.pairs.length > 0 || core.remarks.some(({ trace }) => trace)) core = newCore();
      if (core !== first && cores.length < MAX_SECTIONS) cores.push(core);
      core.name = remark.section;
    }
    heading = stackHeading ?? heading;
    if (banner || stackHeading || isHeader || correction === 'heading') headings.push(line);
    if (remark && countsFor(remark, printer)) core.remarks.push({ ...remark, line });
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
    // A backtrace of pairs with no registers is that of an Xtensa.
    (first.pairs.length === 0 && first.remarks.some(({ traceSp }) => traceSp) ? 'xtensa' : null) ??
    familyOfNames([...first.pairs, ...first.corrections].map(({ name }) => name));
  problems.push(...first.remarks.flatMap(({ problem }) => problem ?? []));
  return { printer, family, cores, exception, headings, problems };
}
