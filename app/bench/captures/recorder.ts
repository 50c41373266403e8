import { encodeUtf8 } from '../../base/bytes.ts';
import { LogDecoder, type LinkMark } from '../wire/log-decoder.ts';
import type { RawRow } from '../wire/rows.ts';
import { sizeOf, type CaptureRecord, type RecordKind, type SourceState } from './records.ts';

/** A block is decoded whole to show one of its rows, so it is kept to a few milliseconds' work. */
const BLOCK_ROWS = 4096;
const BLOCK_BYTES = 128 << 10;
const PIECE_BYTES = 16 << 10;
const MAX_NOTE_CHARACTERS = 1000;

/** Bytes from a device, what happened to its link, or a line of Snout's own. */
export type CaptureInput = Uint8Array | LinkMark | { note: string };

export interface LastRows {
  lastEntryRow: number | null;
  rowBeforeRestart: number | null;
}

/** Gets a device's rows as they are recorded. Null stands for a note. */
export type RowListener = (rows: (RawRow | null)[], firstRow: number) => void;

interface Source extends Omit<SourceState, 'checkpoint'>, LastRows {
  decoder: LogDecoder;
  onRows?: RowListener;
  isInBlock: boolean;
}

/** Turns what devices send into the records of one capture, in blocks that can each be read alone. */
export class Recorder {
  endRow = 0;
  private readonly sources: Source[] = [];
  private block = { rows: 0, bytes: Infinity };

  /** @param emit Gets the number of the record's first row too. */
  constructor(private readonly emit: (record: CaptureRecord, row: number) => void) {}

  addSource(
    name: string,
    options: Partial<SourceState> & { channelId?: number } = {},
    onRows?: RowListener,
  ): number {
    const decoder = new LogDecoder({ from: options.checkpoint, channelId: options.channelId });
    const ticksPerSecond = options.ticksPerSecond ?? null;
    return (
      this.sources.push({
        name,
        ticksPerSecond,
        decoder,
        onRows,
        isInBlock: false,
        lastEntryRow: null,
        rowBeforeRestart: null,
      }) - 1
    );
  }

  append(source: number, input: CaptureInput, time: number): void {
    if (typeof input === 'string') {
      this.record(source, input, new Uint8Array(), time, (decoder) => decoder.mark(input));
    } else if ('note' in input) {
      this.record(
        source,
        'note',
        encodeUtf8(input.note.slice(0, MAX_NOTE_CHARACTERS)),
        time,
        () => [null],
      );
    } else {
      for (let at = 0; at < input.length; at += PIECE_BYTES) {
        const piece = input.subarray(at, at + PIECE_BYTES);
        this.record(source, 'bytes', piece, time, (decoder) => decoder.write(piece));
      }
    }
  }

  /** Has the next record begin a block, as it must after records were lost. */
  endBlock(): void {
    this.block.bytes = Infinity;
  }

  /** The rows of the device's last entry, and of its last before a restart or a lost link. */
  lastRows(source: number): LastRows {
    const { rowBeforeRestart, lastEntryRow } = this.sources[source]!;
    return { rowBeforeRestart, lastEntryRow };
  }

  private record(
    index: number,
    kind: RecordKind,
    payload: Uint8Array,
    time: number,
    decode: (decoder: LogDecoder) => (RawRow | null)[],
  ): void {
    const source = this.sources[index]!;
    const put = (kind: RecordKind, payload: Uint8Array, rows = 0): void => {
      const record = { kind, source: index, rows, time, payload };
      this.block.bytes += kind === 'source' ? 0 : sizeOf(record);
      this.emit(record, this.endRow);
    };
    if (this.block.rows >= BLOCK_ROWS || this.block.bytes >= BLOCK_BYTES) {
      this.block = { rows: 0, bytes: 0 };
      for (const one of this.sources) one.isInBlock = false;
      put('block', new Uint8Array());
    }
    if (!source.isInBlock) {
      source.isInBlock = true;
      const state: SourceState = {
        name: source.name,
        ticksPerSecond: source.ticksPerSecond,
        checkpoint: source.decoder.checkpoint(),
      };
      put('source', encodeUtf8(JSON.stringify(state)));
    }
    const rows = decode(source.decoder);
    put(kind, payload, rows.length);
    for (const row of rows) {
      if (row?.kind === 'log') source.lastEntryRow = this.endRow;
      else if (row?.kind === 'restart' || row?.kind === 'link-gap')
        source.rowBeforeRestart = source.lastEntryRow;
      this.endRow++;
    }
    this.block.rows += rows.length;
    source.onRows?.(rows, this.endRow - rows.length);
  }
}
