import type { PrintedSpan } from '../formats/format.ts';
import { PRINTED_FORMATS } from '../formats/list.ts';
import { excerptOf } from '../formats/printed-lines.ts';
import { isArchive } from './archive-kind.ts';
import { ENCODED_SIGN, findEncoded } from './encoded-lines.ts';
import { joinTextAndDumps, type FoundSpan } from './text-and-dump.ts';

export interface PrintedCrash extends PrintedSpan {
  /** What `readCrash` takes. */
  bytes: Uint8Array;
}

/** A log in which no line matches one of these holds no crash that `findPrinted` finds. */
export const crashSigns = (): RegExp[] => [
  ...PRINTED_FORMATS.map(({ sign }) => sign),
  ENCODED_SIGN,
];

/** The crashes among the plain lines of a log, in order. */
export function findPrinted(lines: string[]): PrintedCrash[] {
  const found: FoundSpan[] = [];
  let free = lines;
  for (const format of PRINTED_FORMATS) {
    if (!free.some((line) => format.sign.test(line))) continue;
    const spans = format.find(free);
    if (spans.length > 0) free = [...free];
    for (const span of spans) {
      // A span ends where a crash of an earlier format begins, as fault text does at its dump.
      const { first } = span;
      let last = first - 1;
      while (last < span.last && free[last + 1] === lines[last + 1]) last++;
      if (last < first) continue;
      const bytes = excerptOf(lines.slice(first, last + 1));
      found.push({ ...span, last, bytes, formatId: format.id });
      free.fill('', first, last + 1);
    }
  }
  for (const crash of findEncoded(free, true))
    if (!isArchive(crash.bytes)) found.push({ ...crash, formatId: 'encoded' });
  return joinTextAndDumps(
    found.sort((a, b) => a.first - b.first),
    lines,
  );
}
