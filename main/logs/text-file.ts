import { closeSync, fstatSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';
import {
  detectEncoding,
  ENCODING_HEAD_BYTES,
  type TextEncoding,
} from '../../app/base/text-encoding.ts';
import { measureLines } from '../../app/logs/lines.ts';
import { MAX_BLOCK_ROWS, type LogSource } from '../../app/logs/source.ts';
import { openSync } from '../files/guarded.ts';
import { fileError, onFile, readAt } from '../files/read.ts';
import { sha256 } from '../store/store.ts';
import { BLOCK_BYTES, type MarkerBlock, type TextBlock } from './text-blocks.ts';

const POLL_MS = 100;
/** How long reading may go on before other requests get their turn. */
const SLICE_MS = 8;
/** The rows of this many rotated files stay in the log. */
export const MAX_ROTATED_FILES = 8;

/** Bytes of the file as they were, by which a rewrite is noticed. */
interface Sample {
  start: number;
  bytes: Uint8Array;
}

const NO_SAMPLE: Sample = { start: 0, bytes: new Uint8Array() };
const room = new Uint8Array(BLOCK_BYTES);

function holds(descriptor: number, { start, bytes }: Sample): boolean {
  return Buffer.compare(readAt(descriptor, start, bytes.length), bytes) === 0;
}

function openRegularFile(path: string): number {
  return onFile(path, () => {
    // Opening a pipe would wait, and opening a serial port can reset a board.
    if (statSync(path).isFile()) return openSync(path, 'r');
    throw new SnoutError('INVALID_ARGUMENT', `${path}: A log must be a regular file.`);
  });
}

/** A text file, followed as it grows, is cut short or is rotated. */
export class TextFileSource implements LogSource {
  readonly name: string;
  readonly isLive = false;
  readonly isShared = false;
  blocks: (TextBlock | MarkerBlock)[] = [];
  epoch = 0;
  progress = 0;
  private descriptor: number;
  private readonly rotated: number[] = [];
  private encoding: TextEncoding = 'utf-8';
  /** Where the lines begin that more bytes could still change, and how many blocks lie before. */
  private settled = { offset: 0, blocks: 0 };
  private readTo = 0;
  private head = NO_SAMPLE;
  private tail = NO_SAMPLE;
  private restartNotice: string | null = null;
  private problem: string | null = null;
  private cancelTurn = (): void => {};

  /** @param isUpload It is a copy, whose path means nothing to the user. */
  constructor(
    readonly path: string,
    private readonly isUpload = false,
  ) {
    this.name = basename(path);
    this.descriptor = openRegularFile(path);
  }

  get origin(): string {
    return this.isUpload ? `${this.name} (a copy, kept until Snout closes)` : this.path;
  }

  /** With the first line in it, so that another log at the same path starts without bookmarks. */
  get key(): string {
    const { bytes } = this.head;
    const firstLine = bytes.subarray(0, bytes.indexOf(0x0a) + 1 || bytes.length);
    const place = this.isUpload ? `${this.name}:${fstatSync(this.descriptor).size}` : this.path;
    return `${place}:${sha256(firstLine).toString('hex', 0, 8)}`;
  }

  get notice(): string | null {
    return this.problem ?? this.restartNotice;
  }

  start(onChange: () => void): void {
    const state = (): unknown[] => [this.blocks.at(-1), this.notice, this.progress, this.epoch];
    const turn = (): void => {
      const before = state();
      let hasMore = false;
      try {
        hasMore = this.advance();
      } catch (error) {
        this.problem = (error instanceof SnoutError ? error : fileError(this.path, error)).message;
        this.progress = 1;
      }
      if (hasMore) {
        const immediate = setImmediate(turn);
        this.cancelTurn = () => clearImmediate(immediate);
      } else {
        const timer = setTimeout(turn, POLL_MS);
        this.cancelTurn = () => clearTimeout(timer);
      }
      if (state().some((value, i) => value !== before[i])) onChange();
    };
    turn();
  }

  close(): void {
    this.cancelTurn();
    for (const descriptor of [...this.rotated, this.descriptor]) closeSync(descriptor);
  }

  /** Gives whether there is more to read at once. */
  private advance(): boolean {
    // Asked first, so that the last lines of a rotated file are not missed.
    const named = statSync(this.path, { throwIfNoEntry: false });
    const { size, ino } = fstatSync(this.descriptor);
    this.problem = named ? null : `${this.name} was moved or deleted. Its lines are still shown.`;
    if (!holds(this.descriptor, this.head) || !holds(this.descriptor, this.tail)) this.restart();
    const deadline = performance.now() + SLICE_MS;
    while (this.readTo < size && performance.now() < deadline && this.readBlock());
    this.progress = this.readTo < size ? this.readTo / size : 1;
    if (this.readTo < size) return true;
    if (!named || named.ino === ino) return false;
    this.rotate();
    return true;
  }

  private get endRow(): number {
    const last = this.blocks.at(-1);
    return last ? last.firstRow + last.rowCount : 0;
  }

  private readBlock(): boolean {
    const { descriptor, path } = this;
    const start = this.settled.offset;
    const bytes = readAt(descriptor, start, BLOCK_BYTES, room);
    if (start + bytes.length <= this.readTo) return false;
    if (start === 0) {
      this.head = { start, bytes: bytes.slice(0, ENCODING_HEAD_BYTES) };
      this.encoding = detectEncoding(this.head.bytes);
    }
    const { encoding } = this;
    const { all, settled } = measureLines(bytes, encoding);
    const isFull = bytes.length === BLOCK_BYTES || all.count === MAX_BLOCK_ROWS;
    const { count: rowCount, size } = isFull ? settled : all;
    const end = start + size;
    this.blocks.length = this.settled.blocks;
    const firstRow = this.endRow;
    if (rowCount > 0)
      this.blocks.push({
        format: 'text',
        firstRow,
        rowCount,
        path,
        descriptor,
        encoding,
        start,
        end,
      });
    if (isFull) this.settled = { offset: end, blocks: this.blocks.length };
    this.readTo = isFull ? end : start + bytes.length;
    const from = Math.max(0, size - ENCODING_HEAD_BYTES);
    this.tail = { start: start + from, bytes: bytes.slice(from, size) };
    return true;
  }

  private rewind(): void {
    this.settled = { offset: 0, blocks: this.blocks.length };
    this.readTo = 0;
    this.head = this.tail = NO_SAMPLE;
  }

  private restart(): void {
    for (const descriptor of this.rotated.splice(0)) closeSync(descriptor);
    this.blocks = [];
    this.epoch++;
    this.restartNotice = `${this.name} was cut short or rewritten at ${new Date().toLocaleTimeString()}, so it is shown from its new start.`;
    this.rewind();
  }

  private rotate(): void {
    const next = openRegularFile(this.path);
    const old = this.descriptor;
    this.descriptor = next;
    // rsync and editors put a longer copy in the old one's place, whose rows keep their numbers.
    if (holds(next, this.head) && holds(next, this.tail)) {
      closeSync(old);
      this.blocks.length = this.blocks.findLastIndex(({ format }) => format === 'marker') + 1;
      return this.rewind();
    }
    this.rotated.push(old);
    if (this.rotated.length > MAX_ROTATED_FILES) {
      closeSync(this.rotated.shift()!);
      this.blocks.splice(0, this.blocks.findIndex(({ format }) => format === 'marker') + 1);
    }
    const message = `${this.name} was replaced by a new file, which follows`;
    this.blocks.push({ format: 'marker', firstRow: this.endRow, rowCount: 1, message });
    this.rewind();
  }
}
