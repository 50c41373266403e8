import { existsSync } from 'node:fs';
import { toFailure, unlessDamaged } from '../../../app/base/error.ts';
import { CaptureRows } from '../../../app/bench/captures/capture-rows.ts';
import {
  FILE_HEADER,
  readRecords,
  readSourceState,
  sizeOf,
  type CaptureRecord,
} from '../../../app/bench/captures/records.ts';
import type { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import {
  MAX_BLOCK_ROWS,
  type LogBlock,
  type LogSource,
  type Rows,
} from '../../../app/bench/logs/source.ts';
import { readRangeSync } from '../../base/read.ts';
import { isRecording, listSegments, readNextRecords, type CaptureSegment } from './segments.ts';

const LIVE_POLL_MS = 40;
const IDLE_POLL_MS = 1000;
/** How long reading may go on before other requests get their turn. */
const SLICE_MS = 8;

export interface CaptureBlock extends LogBlock {
  format: 'capture';
  path: string;
  start: number;
  end: number;
}

export function readCaptureBlock(
  { path, start, end, rowCount }: CaptureBlock,
  detokenizer: Detokenizer,
): Rows {
  return new CaptureRows(
    readRecords(readRangeSync(path, start, end - start)),
    rowCount,
    detokenizer,
  );
}

/** A stored capture for the log viewer, followed while any process records it. */
export class CaptureSource implements LogSource {
  readonly epoch = 0;
  readonly moves = 0;
  readonly origin: string;
  blocks: CaptureBlock[] = [];
  progress = 0;
  isLive: boolean;
  notice: string | null = null;
  /** How far the segments have been read, and the block that ends there. */
  private reading: CaptureBlock = {
    format: 'capture',
    path: '',
    start: 0,
    end: 0,
    firstRow: 0,
    rowCount: 0,
  };
  /** By the number that the records give. A device that connects again gets a new one. */
  private readonly devices = new Map<number, string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly captureId: number,
    readonly name: string,
    private readonly folder: string,
  ) {
    this.origin = `Capture ${captureId}`;
    this.isLive = isRecording(folder);
  }

  get isShared(): boolean {
    return new Set(this.devices.values()).size > 1;
  }

  start(onChange: () => void): void {
    const state = (): unknown[] => [this.blocks[0], this.blocks.at(-1), this.progress, this.notice];
    const turn = (): void => {
      const before = state();
      try {
        this.isLive = isRecording(this.folder);
        this.advance();
        const isGone = this.reading.path !== '' && !existsSync(this.folder);
        this.notice = isGone ? 'This capture was deleted.' : null;
      } catch (error) {
        this.notice = toFailure(error).message;
        this.progress = 1;
      }
      this.timer = setTimeout(
        turn,
        this.progress < 1 ? 0 : this.isLive ? LIVE_POLL_MS : IDLE_POLL_MS,
      );
      if (state().some((value, index) => value !== before[index])) onChange();
    };
    turn();
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private advance(): void {
    const segments = listSegments(this.folder);
    const oldest = segments[0]?.path;
    if (this.blocks[0] && this.blocks[0].path !== oldest)
      this.blocks = this.blocks.filter(({ path }) => oldest !== undefined && path >= oldest);
    const deadline = performance.now() + SLICE_MS;
    for (const [index, segment] of segments.entries()) {
      if (segment.path < this.reading.path) continue;
      while (this.readMore(segment)) {
        if (performance.now() < deadline) continue;
        this.progress = Math.min(0.99, (index + this.reading.end / segment.size) / segments.length);
        return;
      }
    }
    this.progress = 1;
  }

  /** Gives whether there was more. */
  private readMore({ path, firstRow, size }: CaptureSegment): boolean {
    const start = FILE_HEADER.length;
    if (path !== this.reading.path)
      this.reading = { format: 'capture', path, start, end: start, firstRow, rowCount: 0 };
    const records = size > this.reading.end ? readNextRecords(path, this.reading.end, size) : [];
    for (const record of records) this.take(record);
    return records.length > 0;
  }

  private take(record: CaptureRecord): void {
    if (record.kind === 'source' && !this.devices.has(record.source)) {
      // A damaged record is reported when its block is read.
      const state = unlessDamaged(() => readSourceState(record));
      if (state) this.devices.set(record.source, state.name);
    }
    const before = this.reading;
    const end = before.end + sizeOf(record);
    if (record.kind === 'block') {
      this.reading = {
        ...before,
        start: before.end,
        end,
        firstRow: before.firstRow + before.rowCount,
        rowCount: 0,
      };
      return;
    }
    this.reading = {
      ...before,
      end,
      rowCount: Math.min(MAX_BLOCK_ROWS, before.rowCount + record.rows),
    };
    if (record.rows > 0)
      this.blocks[this.blocks.length - (before.rowCount > 0 ? 1 : 0)] = this.reading;
  }
}
