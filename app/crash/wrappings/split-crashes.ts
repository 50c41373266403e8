// Finds binary crashes that lie one after another, each perhaps with a length in front and padding
// behind. Nothing marks a length as such, so each way to read one is tried, and it is believed only
// if the bytes behind it make a better crash than the bytes with it.
import { uint32At } from '../../base/bytes.ts';
import { FieldReader, VARINT } from '../../base/field-reader.ts';
import { plural } from '../../base/text.ts';
import { crashLength, MAX_SNAPSHOT_BYTES } from '../formats/list.ts';
import { endOfPadding } from '../formats/padding.ts';
import {
  beginsAsCrash,
  DAMAGED,
  MIN_CRASH_BYTES,
  NO_CRASH,
  SOUND,
  soundnessOf,
} from './soundness.ts';

export const MAX_CRASHES_IN_FILE = 200_000;
const MAX_LENGTH_BYTES = 4;

export interface SplitCrash {
  bytes: Uint8Array;
  /** Where it begins, with any length. */
  offset: number;
  /** What is wrong with its wrapping, which its own bytes cannot show. */
  warning?: string;
}

interface Reading extends SplitCrash {
  end: number;
  hasLength: boolean;
  /** The crash ends where its length says, or has only padding up to there. */
  fits?: boolean;
}

/** Each way to read the first bytes as a length: 32 and 16 bits in both orders, and a varint. */
function lengthsAt(bytes: Uint8Array): [width: number, length: number][] {
  const { 0: a = 0, 1: b = 0, 2: c = 0, 3: d = 0 } = bytes;
  const lengths: [number, number][] = [
    [4, uint32At(bytes, 0)],
    [4, ((a * 256 + b) * 256 + c) * 256 + d],
    [2, a + b * 256],
    [2, a * 256 + b],
  ];
  const reader = new FieldReader();
  reader.open(bytes, 0, Math.min(bytes.length, MAX_LENGTH_BYTES));
  if (reader.value(VARINT)) lengths.push([reader.at, reader.low]);
  return lengths.filter(
    ([width, length]) =>
      length >= MIN_CRASH_BYTES &&
      length <= MAX_SNAPSHOT_BYTES &&
      beginsAsCrash(bytes.subarray(width)),
  );
}

/** Whether a crash may begin here, with or without a length. */
export const mayBeginRecord = (head: Uint8Array): boolean =>
  beginsAsCrash(head) || lengthsAt(head).length > 0;

/** The likeliest come first. Some writers count the length's own bytes too. */
function withLength(file: Uint8Array, offset: number): Reading[] {
  const readings = lengthsAt(file.subarray(offset)).flatMap(([width, length]) =>
    [length, length - width].map((size): Reading => {
      const end = offset + width + size;
      const record = file.subarray(offset + width, end);
      const own = crashLength(record);
      const isPadded = endOfPadding(record, own) === record.length;
      const bytes = isPadded ? record.subarray(0, own) : record;
      const warning =
        end > file.length
          ? `The file is cut short: it has ${record.length} of the ${size} bytes that its length states.`
          : undefined;
      return { bytes, offset, end, hasLength: true, fits: isPadded && !warning, warning };
    }),
  );
  return readings.sort((a, b) => Number(b.fits) - Number(a.fits));
}

function readingsAt(file: Uint8Array, offset: number): Reading[] {
  const rest = file.subarray(offset);
  const bytes = rest.subarray(0, crashLength(rest));
  const bare = { bytes, offset, end: offset + bytes.length, hasLength: false };
  const others = withLength(file, offset);
  return beginsAsCrash(rest) ? [bare, ...others] : [...others, bare];
}

function crashAfterPadding(file: Uint8Array, start: number): Reading | undefined {
  const end = endOfPadding(file, start);
  if (end >= file.length) return undefined;
  const readings = readingsAt(file, end);
  // Most files are one crash, and its reader says what is wrong with it.
  const isAlone = end === 0 && readings.length === 1 && beginsAsCrash(file);
  if (isAlone && endOfPadding(file, readings[0]!.end) === file.length) return readings[0];
  // A length may itself begin with bytes that look like padding.
  for (let at = end - 1; at >= start && at > end - MAX_LENGTH_BYTES; at--)
    readings.push(...withLength(file, at));
  let best: Reading | undefined;
  let most = NO_CRASH;
  for (const reading of readings) {
    const own = soundnessOf(reading.bytes, start > 0 || reading.hasLength);
    const soundness = reading.warning ? Math.min(own, DAMAGED) : own;
    if (soundness === SOUND) return reading;
    if (soundness > most) [best, most] = [reading, soundness];
  }
  return best;
}

/** Empty if the file does not begin with a crash. */
export function splitCrashes(file: Uint8Array): SplitCrash[] {
  const found: Reading[] = [];
  for (let next; (next = crashAfterPadding(file, found.at(-1)?.end ?? 0));) {
    if (found.length < MAX_CRASHES_IN_FILE) found.push(next);
    else {
      found.at(-1)!.warning =
        `The file passes the limit of ${MAX_CRASHES_IN_FILE} crashes. Those after this one are left out.`;
      return found;
    }
  }
  const last = found.at(-1);
  const left = last ? file.length - endOfPadding(file, last.end) : 0;
  if (!last || left <= 0) return found;
  // Without a length, what follows may be the crash's own damaged bytes. Its reader then says so.
  const whole = file.subarray(last.offset);
  if (!last.hasLength && soundnessOf(whole) !== SOUND) last.bytes = whole;
  else
    last.warning = `The last ${plural(left, 'byte')} of the file are no crash, and are left out.`;
  return found;
}
