// Takes the wrappings off a file, from the outside in: a log, then hex or Base64, then lengths and
// padding. An archive is handed back unopened, since only a host has zlib.
import { hex } from '../../base/address.ts';
import { isHexRecords } from '../../base/codecs/hex-records.ts';
import { decodeText, looksLikeText } from '../../base/text-encoding.ts';
import { endOfPadding } from '../formats/padding.ts';
import { plainLines } from '../formats/printed-lines.ts';
import { isArchive } from './archive-kind.ts';
import { findEncoded } from './encoded-lines.ts';
import { spelledBy } from './encoded-text.ts';
import { findPrinted, type PrintedCrash } from './find-printed.ts';
import { withHeldSnapshot, type HeldChoice } from './held-snapshot.ts';
import { LINES_BEFORE, type LoggedCrash } from './line-finder.ts';
import { beginsAsCrash, soundnessOf } from './soundness.ts';
import { splitCrashes } from './split-crashes.ts';

const MAX_SPELLING_DEPTH = 2;
const MAX_UNSIGNED_SEARCH_CHARACTERS = 2 << 20;
/** A longer text is a log, and is searched as a stream. */
export const MAX_WHOLE_TEXT_BYTES = 16 << 20;

/** Erased flash has no control characters, and so passes for text. */
export const isLargeLog = (head: Uint8Array, size: number): boolean =>
  size > MAX_WHOLE_TEXT_BYTES &&
  looksLikeText(head) &&
  endOfPadding(head, head.length - 16) < head.length &&
  !isHexRecords(head);

export interface FoundCrash extends HeldChoice {
  /** To put after the file's name, such as `:120` for a line or `#0x4a9` for an offset. */
  place: string;
  /** What is wrong with its wrapping. */
  warning?: string;
  /** Where it was printed, if the file is a log. */
  logged?: Pick<LoggedCrash, 'first' | 'before'>;
}

export const foundInLog = ({ bytes, first, before }: LoggedCrash): FoundCrash => ({
  bytes,
  place: `:${first + 1}`,
  logged: { first, before },
});

function inBinary(file: Uint8Array): FoundCrash[] {
  return splitCrashes(file).flatMap(({ bytes, offset, warning }) =>
    withHeldSnapshot(bytes).map((one) => ({ ...one, place: `#${hex(offset)}`, warning })),
  );
}

function inText(file: Uint8Array, depth: number): FoundCrash[] {
  const text = decodeText(file);
  for (const bytes of depth < MAX_SPELLING_DEPTH ? spelledBy(text) : []) {
    if (isArchive(bytes)) return [{ bytes, place: '' }];
    const found = locate(bytes, depth + 1).filter(
      (one) => one.logged ?? soundnessOf(one.bytes, true),
    );
    if (found.length > 0) return found.map((one) => ({ ...one, logged: undefined }));
  }
  return inLog(text);
}

function inLog(text: string): FoundCrash[] {
  const lines = plainLines(text);
  const printed: PrintedCrash[] = findPrinted(lines);
  // A small file is worth a search for the encoded crashes that have no sign.
  const free = [...lines];
  for (const { first, last } of printed) free.fill('', first, last + 1);
  return [...printed, ...findEncoded(free, text.length > MAX_UNSIGNED_SEARCH_CHARACTERS)]
    .sort((a, b) => a.first - b.first)
    .map((crash) => {
      const before = lines.slice(Math.max(0, crash.first - LINES_BEFORE), crash.first);
      return foundInLog({ ...crash, before });
    });
}

function locate(file: Uint8Array, depth: number): FoundCrash[] {
  if (isArchive(file)) return [{ bytes: file, place: '' }];
  if (isHexRecords(file)) return withHeldSnapshot(file).map((one) => ({ ...one, place: '' }));
  // Most snapshots begin with a key that no text begins with, which spares the slower test.
  if ((file[0]! >= 0x80 && beginsAsCrash(file)) || !looksLikeText(file)) return inBinary(file);
  // A snapshot full of plain logs looks like text, and so does one with much erased flash behind it.
  const binary = inBinary(file);
  if (binary.some(({ bytes }) => soundnessOf(bytes))) return binary;
  const found = inText(file, depth);
  return found.length > 0 || !beginsAsCrash(file) ? found : binary;
}

/** A file that has only one crash gives it no place. */
function placed(found: FoundCrash[]): FoundCrash[] {
  const isSeveral = found.filter(({ isSpare }) => !isSpare).length > 1;
  return isSeveral ? found : found.map((one) => ({ ...one, place: '' }));
}

/** The crashes and archives in a file, in order. */
export const locateCrashes = (file: Uint8Array): FoundCrash[] => placed(locate(file, 0));

/** For a log that has too much noise to look like text. */
export const locateInLog = (file: Uint8Array): FoundCrash[] => placed(inLog(decodeText(file)));

/** The crashes in a file, each as `readCrash` takes it. A file in which none is found is its own crash. */
export function findCrashes(file: Uint8Array): Uint8Array[] {
  const found = locateCrashes(file);
  return found.length > 0 ? found.map(({ bytes }) => bytes) : [file];
}
