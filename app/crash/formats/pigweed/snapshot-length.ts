// Where a snapshot ends. Protobuf has no end marker, and two messages in a row are a valid third.
// No field begins with 00 or FF, so padding shows itself between fields, and a last field that ends
// in such bytes keeps them. A second snapshot shows itself by stating its metadata again.
import { DELIMITED, FieldReader } from '../../../base/field-reader.ts';
import { SNAPSHOT } from './schema.ts';

const METADATA_KEY = 16 * 8 + DELIMITED;
const UUID_BIT = 1 << 7;

const isKnownKey = (key: number): boolean => key >>> 3 in SNAPSHOT && (key & 7) === DELIMITED;

/** The keys of all known fields take one or two bytes. */
export function beginsWithKnownField({ 0: low = 0, 1: high = 0 }: Uint8Array): boolean {
  return isKnownKey(low < 0x80 ? low : (low & 0x7f) + high * 0x80);
}

/** A bit for each field number of a message. */
function fieldsOf(bytes: Uint8Array, start: number, end: number): number {
  const reader = new FieldReader();
  let bits = 0;
  for (reader.open(bytes, start, Math.min(end, bytes.length)); reader.next();)
    if (reader.key < 32 * 8) bits |= 1 << (reader.key >>> 3);
  return bits;
}

/** Firmware may write its metadata in parts, and may even correct one value. */
const isRestated = (shared: number): boolean =>
  (shared & UUID_BIT) !== 0 || (shared & (shared - 1)) !== 0;

/** It ends before anything unreadable. `beginsOther` tells a crash of another format. */
export function snapshotLength(
  bytes: Uint8Array,
  beginsOther: (rest: Uint8Array) => boolean,
): number {
  const reader = new FieldReader();
  /** The fields that come before the metadata, and so would begin the next snapshot too. */
  const leading = new Set<number>();
  let stated: number | undefined;
  let hasBody = false;
  let boundary = 0;
  for (reader.open(bytes); reader.at < bytes.length;) {
    const offset = reader.at;
    const isWhole = reader.next();
    const { key } = reader;
    const isKnown = isKnownKey(key);
    if (!isKnown && offset > 0 && beginsOther(bytes.subarray(offset))) return offset;
    if (key === METADATA_KEY) {
      const fields = fieldsOf(bytes, reader.start, reader.at);
      if (hasBody && isRestated((stated ?? 0) & fields) && reader.at !== bytes.length)
        return boundary;
      stated = (stated ?? 0) | fields;
    } else {
      hasBody = true;
      if (stated === undefined) leading.add(key);
    }
    if (!isWhole) return isKnown && reader.fault === 'cut' ? bytes.length : offset;
    if (!leading.has(key)) boundary = reader.at;
  }
  return bytes.length;
}
