// Says what each line of a text holds. It looks back only for a row of names, which the next row of
// values belongs to, for the exception that was named last, and for a user's corrections.
import { exceptionIn, flagsIn } from './causes.ts';
import { CORRECTIONS_HEADING, readCorrection, type Correction } from './corrections.ts';
import { findPairs, joinColumns, trailingNames, trailingValues, type Pair } from './pairs.ts';
import { findRemark } from './printers.ts';
import type { Spelling } from './register-names.ts';
import type { Remark } from './remark.ts';
import { findRow, lettersOf, type Row } from './rows.ts';

/** Room for a whole fault as JSON. The rest of a longer line is not read. */
const MAX_LINE_LENGTH = 8192;

const SURE_BANNER =
  /(?:unhandled|unexpected|cpu) (?:trap|exception)|(?:load|store|instruction) access fault|illegal instruction/i;
const BANNER = /(?<!de)fault|exception|crash|panic|\btrap|assert|fatal|register dump/i;
const STACK_HEADING =
  /stack(?:[ _]?(?:dump|contents?|memory|data|words|frame|trace|information)\b|["']?\s{0,8}(?:[:=(@[*-]|at |from |$))|dump(?:ing)?(?: of)?(?: the)? stack|(?:words|bytes) (?:from|at|above) sp\b/i;
/** GDB prints the value on the next line, without the name. */
const PRINT_COMMAND = /\b(?:p|print) ?\/x \$(\w+)$/;
/** So do handlers that call `println` for the name and again for the value. */
const LONE_NAME = /^\s*\w+ ?[:=]$/;

export interface ReadLine {
  pairs: Pair[];
  row?: Row;
  remark?: Remark;
  /** How surely the line announces a fault, in words that any handler might use. */
  banner?: 'sure' | 'possible';
  /** Such as `BusFault`. */
  exception?: string;
  /** For a line that announces a dump of the stack, its letters. */
  stackHeading?: string;
  /** Whether it names the columns of the next line. */
  isHeader?: boolean;
  correction?: Correction | 'heading';
}

export class LineReader {
  private header: Spelling[] = [];
  private exception: string | undefined;
  private isCorrecting = false;

  next(whole: string): ReadLine {
    const line = whole.slice(0, MAX_LINE_LENGTH).trimEnd();
    const correction = this.isCorrecting ? readCorrection(line) : undefined;
    this.isCorrecting = correction !== undefined || line === CORRECTIONS_HEADING;
    if (this.isCorrecting) return { pairs: [], correction: correction ?? 'heading' };
    // A table may have a rule under its names.
    if (!/\w/.test(line)) return { pairs: [] };
    const columns = this.header.length > 0 && joinColumns(this.header, trailingValues(line));
    this.header = [];
    if (columns) return { pairs: columns };

    const exception = exceptionIn(line);
    this.exception = exception ?? this.exception;
    const remark = findRemark(line);
    if (remark && !remark.within)
      return { remark, exception, pairs: remark.hasRegisters ? findPairs(line) : [] };
    const flags = flagsIn(line, this.exception);
    return {
      ...this.readValues(line),
      remark: flags.length > 0 ? { ...remark, within: 'any', flags } : remark,
      exception,
      banner:
        exception || SURE_BANNER.test(line) ? 'sure' : BANNER.test(line) ? 'possible' : undefined,
    };
  }

  private readValues(line: string): ReadLine {
    const pairs = findPairs(line);
    const hasHeading = STACK_HEADING.test(line);
    const row = pairs.length === 0 || hasHeading ? findRow(line) : undefined;
    const asked = PRINT_COMMAND.exec(line)?.[1];
    const names = pairs.length === 0 && !row ? trailingNames(asked ?? line) : [];
    if (names.length >= (asked || LONE_NAME.test(line) ? 1 : 2)) this.header = names;
    return {
      pairs,
      row: pairs.length === 0 || (row && row.bytes.length > 4) ? row : undefined,
      stackHeading: hasHeading ? lettersOf(line) : undefined,
      isHeader: this.header.length > 0,
    };
  }
}
