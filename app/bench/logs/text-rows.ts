import { isUtf8 } from '../../base/bytes.ts';
import { MESSAGE, TokenScanner } from '../../firmware/tokens/token-scanner.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { mayHoldSign, printedText } from './crash-signs.ts';
import type { Lines } from './lines.ts';
import { parseLine } from './parse-line.ts';
import type { LogRow } from './row.ts';
import type { Payload, Rows } from './source.ts';

const scanner = new TokenScanner('$');

export const DOLLAR = 0x24;

/** The offset of the first `byte` from `start` on, or else `end`. */
export function indexOf(bytes: Uint8Array, byte: number, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}

/** Lines of text with tokens in them. Each line is detokenized, and then parsed into columns. */
export class TextRows implements Rows {
  readonly count: number;
  protected readonly bytes: Uint8Array;
  protected readonly bounds: Int32Array;
  private parsed: { index: number; row: LogRow } | undefined;

  constructor(
    lines: Lines,
    protected readonly detokenizer: Detokenizer,
  ) {
    this.count = lines.count;
    this.bytes = lines.bytes;
    this.bounds = lines.bounds;
  }

  row(index: number): LogRow {
    if (this.parsed?.index !== index)
      this.parsed = { index, row: parseLine(this.detokenizer.text(this.line(index))) };
    return this.parsed.row;
  }

  printed(index: number): { source: string; text: string } {
    return { source: '', text: `${printedText(this.detokenizer.text(this.line(index)))}\n` };
  }

  mayHoldSign(index: number): boolean {
    return mayHoldSign(this.row(index).text!);
  }

  payload(index: number): Payload | null {
    const { bytes, bounds } = this;
    const end = bounds[2 * index + 1]!;
    for (let at = bounds[2 * index]!; (at = indexOf(bytes, DOLLAR, at, end)) < end; at++) {
      if (scanner.scan(bytes, at, true) !== MESSAGE || scanner.end > end) continue;
      return { bytes: scanner.message.subarray(0, scanner.messageLength), domain: scanner.domain };
    }
    return null;
  }

  firstMisencoded(): number {
    if (isUtf8(this.bytes)) return -1;
    // A last line without its ending may be a character short.
    const whole = this.count - Number(this.bounds.at(-1) === this.bytes.length);
    for (let index = 0; index < whole; index++) if (!isUtf8(this.line(index))) return index;
    return -1;
  }

  protected line(index: number): Uint8Array {
    return this.bytes.subarray(this.bounds[2 * index], this.bounds[2 * index + 1]);
  }
}
