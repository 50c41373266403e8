// A text log, followed as it grows, is rewritten or is rotated.
//
// A rotated log is several files. A program writes to the old one until it opens its log again, so
// all of them are watched. Rows are only ever added at the end, in the order in which they are
// found, and a marker stands wherever the next rows come from another file.
import { closeSync, statSync, type Stats } from 'node:fs';
import { basename } from 'node:path';
import { detectEncoding, ENCODING_HEAD_BYTES } from '../../../app/base/text-encoding.ts';
import { measureLines } from '../../../app/bench/logs/lines.ts';
import { MAX_BLOCK_ROWS, type LogSource } from '../../../app/bench/logs/source.ts';
import { MAX_ROTATED_FILES } from '../../base/read-part.ts';
import { fileError, readAt } from '../../base/read.ts';
import { LogFile, openRegularFile } from './log-file.ts';
import { BLOCK_BYTES, type MarkerBlock, type TextBlock } from './text-blocks.ts';

const POLL_MS = 100;
/** How long reading may go on before other requests get their turn. */
const SLICE_MS = 8;

const room = new Uint8Array(BLOCK_BYTES);

export class TextFileSource implements LogSource {
  readonly name: string;
  readonly isLive = false;
  readonly isShared = false;
  /** What its bookmarks are stored under. */
  readonly place: string;
  /** The oldest first. */
  files: LogFile[];
  blocks: (TextBlock | MarkerBlock)[] = [];
  epoch = 0;
  moves = 0;
  progress = 0;
  /** The file of the last rows, where its lines begin that more bytes could still change, and how many rows lie before. */
  private settled: { file: LogFile; offset: number; row: number } | undefined;
  private restartNotice: string | null = null;
  private problem: string | null = null;
  private cancelTurn = (): void => {};

  /** @param isUpload It is a copy, whose path means nothing to the user. */
  constructor(
    readonly path: string,
    private readonly isUpload = false,
  ) {
    this.name = basename(path);
    this.files = [new LogFile(openRegularFile(path))];
    this.place = isUpload ? `${this.name}:${this.newest.part.stats.size}` : path;
  }

  get origin(): string {
    return this.isUpload ? `${this.name} (a copy, kept until Snout closes)` : this.path;
  }

  get notice(): string | null {
    return this.problem ?? this.restartNotice;
  }

  start(onChange: () => void): void {
    const state = (): unknown[] => [
      this.blocks.at(-1),
      this.notice,
      this.progress,
      this.epoch,
      this.moves,
    ];
    const turn = (): void => {
      const before = state();
      let hasMore = false;
      try {
        hasMore = this.advance();
      } catch (error) {
        this.problem = fileError(this.path, error).message;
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
    for (const { descriptor } of this.files) closeSync(descriptor);
  }

  private get newest(): LogFile {
    return this.files.at(-1)!;
  }

  private get endRow(): number {
    const last = this.blocks.at(-1);
    return last ? last.firstRow + last.rowCount : 0;
  }

  /** Gives whether there is more to read at once. */
  private advance(): boolean {
    const named = statSync(this.path, { throwIfNoEntry: false });
    this.problem = named ? null : `${this.name} was moved or deleted. Its lines are still shown.`;
    // The newest is measured first, so that its first lines never overtake the last of the one before.
    if (this.newest.part.isGone()) this.restart();
    for (const file of this.files.slice(0, -1)) if (file.part.isGone()) this.forget(file);
    const deadline = performance.now() + SLICE_MS;
    for (const file of this.files) {
      while (file.hasMore && performance.now() < deadline && this.readBlock(file));
      if (!file.hasMore) continue;
      this.progress = file.readTo / file.part.stats.size;
      return true;
    }
    this.progress = 1;
    if (!named || named.ino === this.newest.inode) return false;
    this.rotate(named);
    return true;
  }

  private readBlock(file: LogFile): boolean {
    const { descriptor } = file;
    const isSameFile = this.settled?.file === file;
    const start = isSameFile ? this.settled!.offset : file.resumeAt;
    const bytes = readAt(descriptor, start, BLOCK_BYTES, room);
    if (start + bytes.length <= file.readTo) return false;
    if (start === 0) file.encoding = detectEncoding(bytes.subarray(0, ENCODING_HEAD_BYTES));
    if (!isSameFile) this.beginRun(file);
    const { encoding } = file;
    const { all, settled, ended } = measureLines(bytes, encoding);
    const isFull = bytes.length === BLOCK_BYTES || all.count === MAX_BLOCK_ROWS;
    const { count: rowCount, size } = isFull ? settled : all;
    const end = start + size;
    const firstRow = this.settled!.row;
    if (this.blocks.at(-1)?.firstRow === firstRow) this.blocks.pop();
    if (rowCount > 0) {
      const place = { path: this.path, descriptor, encoding, start, end };
      this.blocks.push({ format: 'text', firstRow, rowCount, ...place });
    }
    if (isFull) this.settled = { file, offset: end, row: firstRow + rowCount };
    file.resumeAt = isFull ? end : start + ended.size;
    file.part.extend(isFull ? end : start + bytes.length);
    return true;
  }

  private beginRun(file: LogFile): void {
    const message =
      file.readTo === 0
        ? `${this.name} was replaced by a new file, which follows`
        : file === this.newest
          ? `The new ${this.name} goes on`
          : `These lines were added to the old ${this.name} after it was replaced`;
    if (this.blocks.length > 0)
      this.blocks.push({ format: 'marker', firstRow: this.endRow, rowCount: 1, message });
    this.settled = { file, offset: file.resumeAt, row: this.endRow };
  }

  /** The newest file was cut short or rewritten. */
  private restart(): void {
    const { newest } = this;
    const fresh = new LogFile(newest.descriptor);
    const copy = newest.openCopy(this.path, this.files);
    if (copy !== undefined) {
      this.move(newest, copy);
      return this.add(fresh);
    }
    for (const { descriptor } of this.files.slice(0, -1)) closeSync(descriptor);
    this.files = [fresh];
    this.blocks = [];
    this.settled = undefined;
    this.epoch++;
    this.restartNotice = `${this.name} was cut short or rewritten at ${new Date().toLocaleTimeString()}, so it is shown from its new start.`;
  }

  /** Another file stands at the path. */
  private rotate({ ino }: Stats): void {
    const { files, newest } = this;
    const known = files.findIndex(({ inode }) => inode === ino);
    if (known >= 0) return void files.push(...files.splice(known, 1));
    const next = openRegularFile(this.path);
    if (newest.readTo === 0 || !newest.part.isIn(next)) return this.add(new LogFile(next));
    // rsync and editors put a longer copy in the old one's place, whose rows keep their numbers.
    const old = newest.descriptor;
    this.move(newest, next);
    closeSync(old);
  }

  private add(file: LogFile): void {
    const earlier = [...this.files];
    this.files.push(file);
    if (earlier.length > MAX_ROTATED_FILES)
      this.forget(earlier.find(({ readTo }) => readTo === 0) ?? earlier[0]!);
  }

  private move(file: LogFile, descriptor: number): void {
    this.replaceBlocks(file, (block) => ({ ...block, descriptor }));
    file.moveTo(descriptor);
  }

  /**
   * Where the file's rows lie between those of other files, they become markers, so that no row
   * changes its number.
   */
  private forget(file: LogFile): void {
    const message = `This line was in an old ${this.name} that is no longer kept`;
    this.replaceBlocks(file, ({ firstRow, rowCount }) => ({
      format: 'marker',
      firstRow,
      rowCount,
      message,
    }));
    const firstKept = this.blocks.findIndex(({ format }) => format === 'text');
    this.blocks = this.blocks.slice(firstKept);
    this.files = this.files.filter((other) => other !== file);
    closeSync(file.descriptor);
  }

  private replaceBlocks(file: LogFile, make: (block: TextBlock) => TextBlock | MarkerBlock): void {
    this.blocks = this.blocks.map((block) =>
      block.format === 'text' && block.descriptor === file.descriptor ? make(block) : block,
    );
    this.moves++;
  }
}
