import { closeSync, fsyncSync } from 'node:fs';
import { concatBytes } from '../../../app/base/bytes.ts';
import { Recorder } from '../../../app/bench/captures/recorder.ts';
import { encodeRecord, FILE_HEADER } from '../../../app/bench/captures/records.ts';
import { makeFolder } from '../../base/folders.ts';
import { openSync, writeFileSync } from '../../base/guarded.ts';
import { onFile } from '../../base/read.ts';
import { segmentPath } from './segments.ts';

export interface CaptureWriterOptions {
  /** A segment ends at the first block after this size. */
  segmentBytes: () => number;
  onSegment?: () => void;
  /** Waits for the disk at each segment's end, which a live device has no time for. */
  isPrecious?: boolean;
}

/** Writes a recorder's records into a capture's folder. */
export class CaptureWriter {
  readonly recorder = new Recorder((record, row) => {
    if (record.kind === 'block' && this.size >= this.options.segmentBytes()) this.beginSegment(row);
    const bytes = encodeRecord(record);
    this.waiting.push(bytes);
    this.size += bytes.length;
  });

  private descriptor: number | undefined;
  private waiting: Uint8Array[] = [];
  private size = Infinity;
  private serial = 0;

  constructor(
    readonly folder: string,
    private readonly options: CaptureWriterOptions,
  ) {}

  /** Runs `record`, and hands its records to the system, where a kill cannot lose them. */
  write(record: (recorder: Recorder) => void): void {
    try {
      record(this.recorder);
      this.flush();
    } catch (error) {
      // The segment may now end in half a record, so a new one takes the next.
      this.waiting = [];
      this.size = Infinity;
      this.recorder.endBlock();
      throw error;
    }
  }

  close(): void {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    this.descriptor = undefined;
    try {
      if (this.options.isPrecious) onFile(this.folder, () => fsyncSync(descriptor));
    } finally {
      closeSync(descriptor);
    }
  }

  private flush(): void {
    const { descriptor, waiting } = this;
    this.waiting = [];
    if (descriptor !== undefined && waiting.length > 0)
      onFile(this.folder, () => writeFileSync(descriptor, concatBytes(waiting)));
  }

  private beginSegment(firstRow: number): void {
    this.flush();
    this.close();
    const path = segmentPath(this.folder, this.serial++, firstRow);
    makeFolder(this.folder);
    this.descriptor = onFile(this.folder, () => openSync(path, 'wx'));
    this.waiting = [FILE_HEADER];
    this.size = 0;
    this.options.onSegment?.();
  }
}
