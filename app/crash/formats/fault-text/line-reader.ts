// Says what each line of a text holds. It looks back only for a row of names, which the next row of
// values belongs to, and for the heading of a user's corrections.
import { CORRECTIONS_HEADING, readCorrection, type Correction } from './corrections.ts';
import { findPairs, joinColumns, trailingNames, trailingValues, type Pair } from './pairs.ts';
import { findRemark, type Remark } from './printers.ts';
import type { Spelling } from './register-names.ts';
import { findRow, lettersOf, type Row } from './rows.ts';

/** Room for a whole fault as JSON. The rest of a longer line is not read. */
const MAX_LINE_LENGTH = 16384;

const SURE_BANNER =
  /(?:hard|bus|usage|secure|mem(?:ory)?[ _]?manage(?:ment)?)[ _-]?fault|(?:unhandled|unexpected|fatal|cpu) (?:trap|exception)|(?:access|page) fault|illegal instruction|ExceptionFrame/i;
const BANNER = /(?<!de)fault|exception|crash|panic|\btrap|assert|fatal|register dump|watchdog/i;
const STACK_HEADING =
  /stack(?:[ _]?(?:dump|contents?|memory|data|words|frame|trace)\b|["']?\s*(?:[:=(@[*-]|at |from |$))|dump(?:ing)?(?: of)?(?: the)? stack/i;

export interface ReadLine {
  pairs: Pair[];
  row?: Row;
  remark?: Remark;
  /** How surely the line announces a fault, in words that any handler might use. */
  banner?: 'sure' | 'possible';
  /** For a line that announces a dump of the stack, its letters. */
  stackHeading?: string;
  /** Whether it names the columns of the next line. */
  isHeader?: boolean;
  correction?: Correction | 'heading';
}

export class LineReader {
  private header: Spelling[] = [];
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

    const remark = findRemark(line);
    if (remark) return { remark, pairs: remark.hasRegisters ? findPairs(line) : [] };
    const pairs = findPairs(line);
    const heading = STACK_HEADING.exec(line);
    const row = pairs.length === 0 || heading ? findRow(line) : undefined;
    const names = pairs.length === 0 && !row ? trailingNames(line) : [];
    if (names.length >= 2) this.header = names;
    return {
      pairs,
      row: pairs.length === 0 || (row && row.bytes.length > 4) ? row : undefined,
      banner: SURE_BANNER.test(line) ? 'sure' : BANNER.test(line) ? 'possible' : undefined,
      stackHeading: heading ? lettersOf(line) : undefined,
      isHeader: names.length >= 2,
    };
  }
}
