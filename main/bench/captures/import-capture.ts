import { createHash } from 'node:crypto';
import { naming } from '../../../app/base/error.ts';
import { baseName, plural } from '../../../app/base/text.ts';
import { isCapture } from '../../../app/base/file-kinds/capture.ts';
import { inputOf, readSourceState } from '../../../app/bench/captures/records.ts';
import { unknownSource } from '../../../app/bench/captures/replay.ts';
import { decodeUtf8 } from '../../../app/base/bytes.ts';
import { LogDecoder } from '../../../app/bench/wire/log-decoder.ts';
import { readRangeSync } from '../../base/read.ts';
import { CaptureWriter } from './capture-writer.ts';
import type { Captures } from './captures.ts';
import { recordsIn } from './segments.ts';

const CHUNK_BYTES = 1 << 20;
/** A board may print a good deal before its first frame. */
const SEARCHED_BYTES = 64 << 10;

export interface ImportedCapture {
  id: number;
  isNew: boolean;
  problem?: string;
}

/** Whether it is a capture file, or raw bytes from a device with a valid HDLC frame near their start. */
export function holdsCapture(path: string): boolean {
  const head = readRangeSync(path, 0, SEARCHED_BYTES);
  if (isCapture(head)) return true;
  const decoder = new LogDecoder();
  decoder.write(head);
  return decoder.isFramed;
}

function* chunksOf(path: string): Generator<Uint8Array> {
  for (
    let offset = 0, chunk;
    (chunk = readRangeSync(path, offset, CHUNK_BYTES)).length > 0;
    offset += chunk.length
  )
    yield chunk;
}

export function importCapture(captures: Captures, path: string, source: string): ImportedCapture {
  const hash = createHash('sha256');
  for (const chunk of chunksOf(path)) hash.update(chunk);
  const sha256 = hash.digest('hex');
  const known = captures.findImported(sha256);
  if (known !== undefined) return { id: known, isNew: false };

  const id = captures.beginImport(baseName(source));
  const writer = new CaptureWriter(captures.folderOf(id), {
    segmentBytes: () => captures.segmentBytes,
    isPrecious: true,
  });
  try {
    const left = isCapture(readRangeSync(path, 0, CHUNK_BYTES))
      ? copyRecords(path, source, writer)
      : copyRaw(path, baseName(source), writer);
    writer.close();
    captures.markImported(id, sha256);
    const first = captures.findImported(sha256)!;
    // Another process imported the same file meanwhile.
    if (first !== id) {
      captures.remove(id);
      return { id: first, isNew: false };
    }
    return {
      id,
      isNew: true,
      problem:
        left > 0
          ? `${source}: Its last ${plural(left, 'byte')} are cut short or damaged, and are left out.`
          : undefined,
    };
  } catch (error) {
    writer.close();
    captures.remove(id);
    throw error;
  }
}

function copyRaw(path: string, name: string, writer: CaptureWriter): number {
  const source = writer.recorder.addSource(name);
  for (const chunk of chunksOf(path))
    writer.write((recorder) => recorder.append(source, chunk, Date.now()));
  writer.write((recorder) => recorder.append(source, 'end', Date.now()));
  return 0;
}

/**
 * Decodes and records the bytes again, so that the store never trusts a file's own row counts.
 * Gives the number of bytes left over.
 */
function copyRecords(path: string, name: string, writer: CaptureWriter): number {
  const sources = new Map<number, number>();
  const records = recordsIn(path);
  for (let next = records.next(); ; next = records.next()) {
    if (next.done) return next.value;
    const record = next.value;
    if (record.kind === 'source' && !sources.has(record.source)) {
      const state = naming(name, () => readSourceState(record));
      sources.set(record.source, writer.recorder.addSource(state.name, state));
    }
    if (record.kind === 'source' || record.kind === 'block') continue;
    const source = sources.get(record.source) ?? naming(name, unknownSource);
    writer.write((recorder) =>
      recorder.append(source, inputOf(record) ?? { note: decodeUtf8(record.payload) }, record.time),
    );
  }
}
