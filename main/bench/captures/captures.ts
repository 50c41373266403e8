import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import {
  FILE_HEADER,
  devicesIn,
  encodeRecord,
  readSourceState,
  type CaptureRecord,
} from '../../../app/bench/captures/records.ts';
import type { CaptureList, CaptureRow } from '../../../app/bench/captures/capture-list.ts';
import { hasEnded } from '../../base/processes.ts';
import { onFile } from '../../base/read.ts';
import { OutputFile } from '../../base/write.ts';
import { CAPTURES_FOLDER, isoTime, type Store } from '../../store/store.ts';
import { isRecording, listSegments, recordsIn } from './segments.ts';

const DEFAULT_KEEP_MEGABYTES = 1024;
const MAX_SEGMENT_BYTES = 16 << 20;
/** Segments are small enough that deleting one loses only a small share of the recordings. */
const MIN_SEGMENTS = 8;
const EXPORT_BATCH_RECORDS = 256;
/** Is stored in place of the hash while a process is still importing the capture. */
const UNFINISHED = /^unfinished (\d+)/;

interface StoredCapture {
  id: number;
  name: string;
  startedAt: number;
  sha256: string | null;
}

/** The store's recordings of what devices sent. */
export class Captures {
  constructor(private readonly store: Store) {}

  get keepMegabytes(): number {
    return this.store.setting<number>('captureMegabytes') ?? DEFAULT_KEEP_MEGABYTES;
  }

  get segmentBytes(): number {
    return Math.min(MAX_SEGMENT_BYTES, (this.keepMegabytes * 2 ** 20) / MIN_SEGMENTS);
  }

  folderOf(id: number): string {
    return join(this.store.home, CAPTURES_FOLDER, String(id));
  }

  /** The newest first. */
  list(): CaptureList {
    return {
      captures: this.stored()
        .filter(({ sha256 }) => !UNFINISHED.test(sha256 ?? ''))
        .reverse()
        .map((capture) => this.describe(capture)),
      keepMegabytes: this.keepMegabytes,
    };
  }

  get(id: number): CaptureRow {
    const capture = this.stored().find((one) => one.id === id);
    if (!capture)
      throw new SnoutError(
        'NOT_FOUND',
        `There is no capture ${id}. It may have been deleted to make room.`,
      );
    return this.describe(capture);
  }

  create(name: string): number {
    return this.store.change(
      'INSERT INTO captures (name, started_at) VALUES (?, ?)',
      name,
      Date.now(),
    );
  }

  rename(id: number, name: string): void {
    this.store.change('UPDATE captures SET name = ? WHERE id = ?', name, id);
  }

  /**
   * The capture is listed only once it is marked as imported. Imports that were interrupted are
   * deleted.
   */
  beginImport(name: string): number {
    for (const { id, sha256 } of this.stored()) {
      const pid = UNFINISHED.exec(sha256 ?? '')?.[1];
      if (pid && hasEnded(Number(pid))) this.remove(id);
    }
    return this.store.write(() => {
      const id = this.create(name);
      this.markImported(id, `unfinished ${process.pid} ${id}`);
      return id;
    });
  }

  findImported(sha256: string): number | undefined {
    return this.store.value('SELECT id FROM captures WHERE sha256 = ?', sha256);
  }

  markImported(id: number, sha256: string): void {
    this.store.change('UPDATE OR IGNORE captures SET sha256 = ? WHERE id = ?', sha256, id);
  }

  remove(id: number): void {
    if (this.get(id).isRecording) {
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `Capture ${id} is being recorded. Disconnect its devices first.`,
      );
    }
    const folder = this.folderOf(id);
    onFile(folder, () => rmSync(folder, { recursive: true, force: true }));
    this.store.change('DELETE FROM captures WHERE id = ?', id);
  }

  keep(megabytes: number): void {
    this.store.write(() => {
      this.store.setSetting('captureMegabytes', megabytes);
      this.store.touch();
    });
    this.trim();
  }

  /**
   * Deletes the oldest recordings beyond the limit. Imported captures do not count towards the
   * limit, and are never deleted automatically.
   */
  trim(): void {
    const recorded = this.stored()
      .filter(({ sha256 }) => sha256 === null)
      .map(({ id }) => ({ id, segments: listSegments(this.folderOf(id)) }));
    let excess =
      recorded.flatMap(({ segments }) => segments).reduce((sum, { size }) => sum + size, 0) -
      this.keepMegabytes * 2 ** 20;
    for (const { id, segments } of recorded) {
      const isLive = isRecording(this.folderOf(id));
      for (const segment of isLive ? segments.slice(0, -1) : segments) {
        if (excess <= 0) return;
        onFile(segment.path, () => rmSync(segment.path, { force: true }));
        excess -= segment.size;
        if (segment === segments.at(-1)) this.remove(id);
      }
    }
  }

  *records(id: number): Generator<CaptureRecord> {
    this.get(id);
    for (const { path, size } of listSegments(this.folderOf(id)))
      if (size > FILE_HEADER.length) yield* recordsIn(path);
  }

  devices(id: number): string[] {
    return devicesIn(this.records(id));
  }

  /** Writes a capture file, or with `raw` the bytes as one device sent them. */
  export(
    id: number,
    path: string,
    { raw = false, device }: { raw?: boolean; device?: string } = {},
  ): void {
    this.get(id);
    const sender = raw ? this.chooseDevice(id, device) : undefined;
    const output = new OutputFile(path, 'at-finish');
    const names = new Map<number, string>();
    let batch: Uint8Array[] = raw ? [] : [FILE_HEADER];
    try {
      for (const record of this.records(id)) {
        if (record.kind === 'source') names.set(record.source, readSourceState(record).name);
        if (!raw) batch.push(encodeRecord(record));
        else if (record.kind === 'bytes' && names.get(record.source) === sender)
          batch.push(record.payload);
        if (batch.length < EXPORT_BATCH_RECORDS) continue;
        output.write(Buffer.concat(batch));
        batch = [];
      }
      output.write(Buffer.concat(batch));
      output.finish(true);
    } catch (error) {
      output.abandon();
      throw error;
    }
  }

  linkCrash(crashId: number, captureId: number, row: number): void {
    this.store.change(
      'INSERT OR IGNORE INTO crash_logs SELECT ?, id, ? FROM captures WHERE id = ?',
      crashId,
      row,
      captureId,
    );
  }

  /** The id of the device's last stored crash that is linked to the capture. */
  lastCrashIn(captureId: number, device: string): number | undefined {
    return this.store.value(
      `SELECT id FROM crash_logs JOIN snapshots ON id = crash_id
       WHERE capture_id = ? AND instr(source, ?) = 1 ORDER BY row DESC LIMIT 1`,
      captureId,
      `${device}:`,
    );
  }

  private chooseDevice(id: number, wanted: string | undefined): string | undefined {
    const devices = this.devices(id);
    if (wanted === undefined ? devices.length < 2 : devices.includes(wanted))
      return wanted ?? devices[0];
    const cause =
      wanted === undefined
        ? `Capture ${id} has ${devices.length} devices, and raw bytes come from one.`
        : `Capture ${id} has no device called ${wanted}.`;
    throw new SnoutError('INVALID_ARGUMENT', `${cause} Name one of: ${devices.join(', ')}.`);
  }

  private stored(): StoredCapture[] {
    return this.store.all(
      'SELECT id, name, started_at AS startedAt, sha256 FROM captures ORDER BY id',
    );
  }

  private describe({ id, name, startedAt, sha256 }: StoredCapture): CaptureRow {
    const folder = this.folderOf(id);
    const size = listSegments(folder).reduce((sum, segment) => sum + segment.size, 0);
    return {
      id,
      name,
      startedAt: isoTime(startedAt),
      size,
      isRecording: isRecording(folder),
      isImported: sha256 !== null,
    };
  }
}
