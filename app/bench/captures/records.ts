// A capture is a header and a run of records, only ever appended to. docs/captures.md has the layout.
import { decodeUtf8, encodeUtf8 } from '../../base/bytes.ts';
import { SnoutError, unlessDamaged } from '../../base/error.ts';
import { isCapture, MAGIC } from '../../base/file-kinds/capture.ts';
import { fromBase64 } from '../../firmware/tokens/base64.ts';
import type { Checkpoint, LinkMark } from '../wire/log-decoder.ts';
import { MAX_PIECE_BYTES } from '../wire/splitter.ts';

const VERSION = 1;
export const FILE_HEADER = Uint8Array.of(...encodeUtf8(MAGIC), VERSION, 0, 0, 0);
export const RECORD_HEADER_BYTES = 20;
export const MAX_PAYLOAD_BYTES = 1 << 19;

const KINDS = ['block', 'source', 'bytes', 'pause', 'break', 'end', 'note'] as const;
export type RecordKind = (typeof KINDS)[number];

export interface CaptureRecord {
  kind: RecordKind;
  /** Which device of the capture it is from. */
  source: number;
  /** How many rows it completed. */
  rows: number;
  /** When it arrived, in milliseconds since 1970. */
  time: number;
  payload: Uint8Array;
}

/** What a block needs to decode one device's bytes without reading earlier blocks. */
export interface SourceState {
  name: string;
  ticksPerSecond: number | null;
  checkpoint: Checkpoint;
}

export function requireKnownVersion(head: Uint8Array): void {
  if (FILE_HEADER.every((byte, index) => head[index] === byte)) return;
  const isNewer = isCapture(head) && head.length >= FILE_HEADER.length;
  throw new SnoutError(
    'DATA_LOSS',
    isNewer
      ? 'This capture is from a newer Snout.'
      : 'This is not a capture, or its beginning is damaged.',
  );
}

export function encodeRecord({ kind, source, rows, time, payload }: CaptureRecord): Uint8Array {
  const bytes = new Uint8Array(RECORD_HEADER_BYTES + payload.length);
  const view = new DataView(bytes.buffer);
  view.setUint16(0, KINDS.indexOf(kind) + 1, true);
  view.setUint16(2, source, true);
  view.setUint32(4, payload.length, true);
  view.setUint32(8, rows, true);
  view.setFloat64(12, time, true);
  bytes.set(payload, RECORD_HEADER_BYTES);
  return bytes;
}

/** The whole records at the start of `bytes`, up to one that is cut or damaged. */
export function readRecords(bytes: Uint8Array): CaptureRecord[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const records: CaptureRecord[] = [];
  for (let at = 0; at + RECORD_HEADER_BYTES <= bytes.length;) {
    const kind = KINDS[view.getUint16(at, true) - 1];
    const size = view.getUint32(at + 4, true);
    const end = at + RECORD_HEADER_BYTES + size;
    if (!kind || size > MAX_PAYLOAD_BYTES || end > bytes.length) break;
    const payload = bytes.subarray(end - size, end);
    records.push({
      kind,
      source: view.getUint16(at + 2, true),
      rows: view.getUint32(at + 8, true),
      time: view.getFloat64(at + 12, true),
      payload,
    });
    at = end;
  }
  return records;
}

export const sizeOf = ({ payload }: CaptureRecord): number => RECORD_HEADER_BYTES + payload.length;

/** What the record gives a log decoder, if anything. */
export function inputOf({ kind, payload }: CaptureRecord): Uint8Array | LinkMark | undefined {
  return kind === 'bytes'
    ? payload
    : kind === 'pause' || kind === 'break' || kind === 'end'
      ? kind
      : undefined;
}

const isCountOrNull = (value: number | null): boolean =>
  value === null || (Number.isInteger(value) && value >= 0);

function isSound({
  splitter,
  channelId,
  nextSequenceId,
  clock,
  clockIsSound,
}: Checkpoint): boolean {
  const { held, pieceStart, shown, inFrame, isFramed } = splitter;
  const heldBytes = fromBase64(held)?.length ?? Infinity;
  const isWithin = (offset: number): boolean =>
    Number.isInteger(offset) && offset >= 0 && offset <= heldBytes;
  return (
    typeof held === 'string' &&
    heldBytes < MAX_PIECE_BYTES &&
    isWithin(shown) &&
    (pieceStart === -1 || isWithin(pieceStart)) &&
    [inFrame, isFramed, clockIsSound].every((flag) => typeof flag === 'boolean') &&
    [channelId, nextSequenceId].every(isCountOrNull) &&
    typeof clock === 'string' &&
    /^-?\d{1,40}$/.test(clock)
  );
}

/** The names of the devices that these records are from, in the order of their first records. */
export function devicesIn(records: Iterable<CaptureRecord>): string[] {
  const names = new Map<number, string>();
  for (const record of records) {
    if (record.kind !== 'source' || names.has(record.source)) continue;
    const state = unlessDamaged(() => readSourceState(record));
    if (state) names.set(record.source, state.name);
  }
  return [...new Set(names.values())];
}

export function readSourceState({ payload }: CaptureRecord): SourceState {
  try {
    const state = JSON.parse(decodeUtf8(payload)) as SourceState;
    const { name, ticksPerSecond: rate, checkpoint } = state;
    const isRate = rate === null || (Number.isFinite(rate) && rate > 0);
    if (typeof name === 'string' && isRate && isSound(checkpoint)) return state;
  } catch {
    // Reported below, like any other damage.
  }
  throw new SnoutError('DATA_LOSS', "The capture's record of a device is damaged.");
}
