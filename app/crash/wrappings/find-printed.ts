import type { PrintedSpan } from '../formats/format.ts';
import { PRINTED_FORMATS } from '../formats/list.ts';
import { excerptOf } from '../formats/printed-lines.ts';

export interface PrintedCrash extends PrintedSpan {
  /** What `readCrash` takes. */
  bytes: Uint8Array;
}

/** The crashes among the plain lines of a log, in order. */
export function findPrinted(lines: string[]): PrintedCrash[] {
  const spans: PrintedSpan[] = [];
  for (const format of PRINTED_FORMATS) {
    if (!lines.some((line) => format.sign.test(line))) continue;
    const isFree = ({ first, last }: PrintedSpan): boolean =>
      spans.every((taken) => taken.last < first || taken.first > last);
    spans.push(...format.find(lines).filter(isFree));
  }
  return spans
    .sort((a, b) => a.first - b.first)
    .map((span) => ({ ...span, bytes: excerptOf(lines.slice(span.first, span.last + 1)) }));
}
