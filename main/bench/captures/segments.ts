// A capture's folder holds segments, each a whole capture file named by its first row, so that the
// oldest can be deleted while recording goes on.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { naming } from '../../../app/base/error.ts';
import {
  FILE_HEADER,
  MAX_PAYLOAD_BYTES,
  readRecords,
  requireKnownVersion,
  sizeOf,
  type CaptureRecord,
} from '../../../app/bench/captures/records.ts';
import { onFile, readRangeSync } from '../../base/read.ts';

export const CAPTURE_EXTENSION = '.snoutcap';
/** A recorder keeps updating this file's time. An old time shows that the recorder was killed. */
export const HEARTBEAT_FILE = 'recording';
export const HEARTBEAT_MS = 2000;

export interface CaptureSegment {
  path: string;
  firstRow: number;
  size: number;
}

/** The serial number tells apart segments that begin at one row, as when no bytes made a row. */
export function segmentPath(folder: string, serial: number, firstRow: number): string {
  return join(folder, `${String(serial).padStart(8, '0')}-${firstRow}${CAPTURE_EXTENSION}`);
}

/** The oldest first. */
export function listSegments(folder: string): CaptureSegment[] {
  const names = existsSync(folder) ? onFile(folder, () => readdirSync(folder)) : [];
  return names.sort().flatMap((name) => {
    const firstRow = name.endsWith(CAPTURE_EXTENSION) ? /^\d+-(\d+)\./.exec(name)?.[1] : undefined;
    const path = join(folder, name);
    const stats = firstRow === undefined ? undefined : statSync(path, { throwIfNoEntry: false });
    return stats ? [{ path, firstRow: Number(firstRow), size: stats.size }] : [];
  });
}

export function isRecording(folder: string): boolean {
  const touched = statSync(join(folder, HEARTBEAT_FILE), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Date.now() - touched < 3 * HEARTBEAT_MS;
}

/** The next records from offset `start`, at least one if a whole one is there. */
export function readNextRecords(path: string, start: number, fileSize: number): CaptureRecord[] {
  if (start === FILE_HEADER.length)
    naming(path, () => requireKnownVersion(readRangeSync(path, 0, start)));
  return readRecords(
    readRangeSync(path, start, Math.max(0, Math.min(fileSize - start, 2 * MAX_PAYLOAD_BYTES))),
  );
}

/** Yields every record of a capture file, and returns the number of bytes after the last whole one. */
export function* recordsIn(path: string): Generator<CaptureRecord, number> {
  const { size } = onFile(path, () => statSync(path));
  for (let offset = FILE_HEADER.length; ;) {
    const records = readNextRecords(path, offset, size);
    if (records.length === 0) return size - offset;
    for (const record of records) offset += sizeOf(record);
    yield* records;
  }
}
