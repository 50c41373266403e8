import { startsWith } from '../../../base/bytes.ts';
import { SnoutError } from '../../../base/error.ts';
import { FieldReader } from '../../../base/field-reader.ts';
import { looksLikeText } from '../../../base/text-encoding.ts';
import { isElf } from '../../../firmware/elf/elf-file.ts';
import {
  MAX_FIELDS,
  MAX_MESSAGE_DEPTH,
  MessageDecoder,
  type MessageDamage,
} from './message-decoder.ts';
import { SNAPSHOT, type Snapshot } from './schema.ts';

interface ReadSnapshot {
  snapshot: Snapshot;
  /** Where the bytes were unreadable, in sentences. */
  problems: string[];
}

/** Reads all that is readable. Fails only if the bytes are no snapshot at all. */
export function readSnapshot(bytes: Uint8Array): ReadSnapshot {
  const decoder = new MessageDecoder(bytes);
  const snapshot = decoder.decode(SNAPSHOT) as Snapshot;
  if (isElf(bytes) || !isConvincing(snapshot, decoder)) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `This is not a crash: ${whatItIs(bytes, decoder.damage)}.`,
    );
  }
  return { snapshot, problems: decoder.damage.map((damage) => describe(damage, bytes.length)) };
}

/** False only if no file that begins with these bytes is a snapshot. */
export function mayBeginSnapshot(head: Uint8Array): boolean {
  const reader = new FieldReader();
  reader.open(head);
  return !isElf(head) && (reader.next() || reader.fault === 'cut');
}

const isAtLimit = (damage: MessageDamage | undefined): boolean =>
  damage?.kind === 'limit' || damage?.kind === 'too-many';

/** The format has no magic number, and almost any bytes begin like some protobuf message. */
function isConvincing(snapshot: Snapshot, { valueCount, damage }: MessageDecoder): boolean {
  const malformed = damage.filter(({ kind }) => kind === 'malformed').length;
  // Their keys take two bytes, which text and most other messages never hold by chance.
  const hasTellingField = Object.keys(snapshot).some(
    (name) => !['logs', 'metrics', 'unknown'].includes(name),
  );
  if (hasTellingField) return valueCount > 2 * malformed || isAtLimit(damage[0]);
  const records = [...(snapshot.logs ?? []), ...(snapshot.metrics ?? [])];
  const hasUnknownFields =
    snapshot.unknown !== undefined || records.some((record) => record.unknown);
  return valueCount > damage.length && malformed === 0 && !hasUnknownFields;
}

function whatItIs(bytes: Uint8Array, damage: MessageDamage[]): string {
  if (bytes.length === 0) return 'it is empty';
  if (bytes.every((byte) => byte === 0xff)) return 'it is erased flash, so the partition is empty';
  if (isElf(bytes)) return 'it is an ELF file';
  if (startsWith(bytes, 'PK\x03\x04') || startsWith(bytes, '\x1f\x8b')) {
    return 'it is a compressed archive, so unpack it first';
  }
  if (looksLikeText(bytes)) return 'it is text, with no printed fault, dump or encoded crash in it';
  if (damage[0]?.kind === 'cut' && damage[0].path !== '') {
    return `it may begin like a Pigweed snapshot, but is cut short after ${bytes.length} bytes, before its first value`;
  }
  return 'it is in no format that Snout knows';
}

function describe({ kind, offset, path }: MessageDamage, size: number): string {
  const place = path === '' ? '' : `, in ${path}`;
  switch (kind) {
    case 'cut':
      return `The snapshot is truncated: it ends at byte ${size}${place}. What came before is shown.`;
    case 'malformed':
      return `The snapshot is damaged at byte ${offset}${place}. What could be read is shown.`;
    case 'too-many':
      return `The snapshot passes the limit for records of one kind at byte ${offset}${place}. Further ones are left out.`;
    case 'limit':
      return `The snapshot passes the limit of ${MAX_MESSAGE_DEPTH} nested messages or ${MAX_FIELDS} fields at byte ${offset}. What lies beyond the limit is left out.`;
  }
}
