// Finds the crashes in pasted text. Unlike a log, a paste is meant as a crash, so even a few
// registers are taken for one.
import { decodeUtf8, encodeUtf8 } from '../../base/bytes.ts';
import { unlessDamaged } from '../../base/error.ts';
import {
  CORRECTIONS_HEADING,
  correctionLines,
  type Corrections,
} from '../formats/fault-text/corrections.ts';
import { FAULT_TEXT } from '../formats/fault-text/fault-text.ts';
import { findCandidates } from '../formats/fault-text/find-faults.ts';
import { readCrash } from '../formats/list.ts';
import { excerptOf, isExcerpt, plainLines } from '../formats/printed-lines.ts';
import { findCrashes } from '../wrappings/find-crashes.ts';
import { findPrinted } from '../wrappings/find-printed.ts';

export interface PastedCrash {
  /** What `readCrash` takes. */
  bytes: Uint8Array;
  first: number;
  last: number;
  /** The lines of a printed fault, with any corrections. A dump has none. */
  faultLines?: string[];
}

export interface Paste {
  text: string;
  /** Which crash the corrections are for. Without it, the last. */
  index?: number;
  corrections: Corrections;
}

function faultOf(lines: string[], first: number, last: number): PastedCrash {
  return { bytes: excerptOf(lines), first, last, faultLines: lines };
}

function crashesIn(lines: string[]): PastedCrash[] {
  const printed = findPrinted(lines).map(({ bytes, first, last }) => {
    const isFault = isExcerpt(bytes) && readCrash(bytes).format.id === FAULT_TEXT.id;
    return isFault
      ? faultOf(plainLines(decodeUtf8(bytes)).slice(0, -1), first, last)
      : { bytes, first, last };
  });
  if (printed.length > 0) return printed;

  const whole = encodeUtf8(lines.join('\n'));
  const encoded = findCrashes(whole).filter(
    (bytes) => bytes !== whole && unlessDamaged(() => readCrash(bytes)),
  );
  if (encoded.length > 0)
    return encoded.map((bytes) => ({ bytes, first: 0, last: lines.length - 1 }));

  // The heading of the corrections makes a crash of too short a list, so that it reads back.
  return findCandidates(lines, /\S/)
    .slice(-1)
    .map(({ first, last }) =>
      faultOf([...lines.slice(first, last + 1), CORRECTIONS_HEADING], first, last),
    );
}

export function readPaste(paste: Paste): { crashes: PastedCrash[]; index: number } {
  const { family, registers } = paste.corrections;
  const crashes = crashesIn(plainLines(paste.text));
  const index = Math.min(paste.index ?? Infinity, crashes.length - 1);
  const { faultLines, first = 0, last = 0 } = crashes[index] ?? {};
  if (faultLines && (family !== undefined || Object.keys(registers).length > 0)) {
    const added = correctionLines(paste.corrections).filter(
      (line) => line !== CORRECTIONS_HEADING || !faultLines.includes(line),
    );
    crashes[index] = faultOf([...faultLines, ...added], first, last);
  }
  return { crashes, index };
}
