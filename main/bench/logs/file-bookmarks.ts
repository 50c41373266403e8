// Bookmarks in text files.
//
// A row number means another line once a log is rotated or rewritten. So a bookmark is stored as an
// offset in one file, with a hash of the bytes around it, and is shown only where those bytes are.
// It follows its file to a rotated name, and never lands on a line that was not bookmarked.
import { lastAtOrBefore } from '../../../app/base/search.ts';
import { ENCODING_HEAD_BYTES } from '../../../app/base/text-encoding.ts';
import { plural } from '../../../app/base/text.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { lineOffsets } from '../../../app/bench/logs/lines.ts';
import { readAt } from '../../base/read.ts';
import { sha256, type Store } from '../../store/store.ts';
import { rowsSetting, type Bookmarks } from './bookmarks.ts';
import type { LogFile } from './log-file.ts';
import type { TextBlock } from './text-blocks.ts';
import type { TextFileSource } from './text-file.ts';

const SETTING = 'fileBookmarks';
/** Beyond this many in all files together, the oldest are forgotten. */
export const MAX_STORED_BOOKMARKS = 20_000;
/** On each side of the line. A log repeats its lines, but seldom with their neighbours. */
const CONTEXT_BYTES = 256;

interface Mark {
  /** The log's `place`. A rotated copy's begins with it, and a renamed file keeps its inode. */
  place: string;
  inode: number;
  /** Where the line starts. */
  offset: number;
  /** The bytes that `hash` is of. */
  start: number;
  end: number;
  hash: string;
}

const shortHash = (bytes: Uint8Array): string => sha256(bytes).toString('hex', 0, 8);
const hashIn = ({ descriptor }: LogFile, start: number, end: number): string =>
  shortHash(readAt(descriptor, start, end - start));
const idOf = ({ offset, hash }: Mark): string => `${offset} ${hash}`;

const offsetsIn = ({ descriptor, start, end, encoding }: TextBlock): number[] =>
  lineOffsets(readAt(descriptor, start, end - start), encoding).map((at) => start + at);

export class FileBookmarks implements Bookmarks {
  notice: string | null = null;
  /** Parsing the setting for every window of rows would slow scrolling. */
  private stored = { text: '[]', marks: [] as Mark[] };
  /** For each mark: its row, or null if the file does not have its line. */
  private readonly found = new WeakMap<LogFile, Map<string, number | null>>();
  /** The bookmarks that this log has shown. Only these are reported when their lines disappear. */
  private readonly seen = new Set<string>();
  /** A marker is in no file, so its bookmark lasts only as long as the row. */
  private markers = { epoch: 0, rows: new Set<number>() };
  private hasConverted = false;

  constructor(
    private readonly store: Store,
    private readonly source: TextFileSource,
  ) {}

  rows(): number[] {
    const { source } = this;
    if (!this.hasConverted && source.progress === 1) this.convertRowNumbers();
    if (this.markers.epoch !== source.epoch)
      this.markers = { epoch: source.epoch, rows: new Set() };
    const rows = new Set(this.markers.rows);
    let missing = 0;
    for (const mark of this.marksOfLog()) {
      const row = this.rowOf(mark);
      if (row === null) missing += Number(this.seen.has(idOf(mark)));
      else {
        rows.add(row);
        this.seen.add(idOf(mark));
      }
    }
    this.notice =
      missing > 0 && source.progress === 1
        ? `This log no longer has the lines of ${plural(missing, 'bookmark')}. To see them, open the old file under its rotated name, such as ${source.name}.1.`
        : null;
    const firstRow = source.blocks[0]?.firstRow ?? 0;
    return [...rows].filter((row) => row >= firstRow).sort((a, b) => a - b);
  }

  add(row: number): void {
    const block = this.blockOf(row);
    if (!block) throw new SnoutError('OUT_OF_RANGE', `There is no row ${row + 1}.`);
    if (block.format === 'marker') this.markers.rows.add(row);
    else this.save([...this.load(), this.markAt(block, row)]);
  }

  remove(row: number): void {
    this.markers.rows.delete(row);
    const removed = new Set(this.marksOfLog().filter((mark) => this.rowOf(mark) === row));
    this.save(this.load().filter((mark) => !removed.has(mark)));
  }

  private load(): Mark[] {
    const text = this.store.value<string>('SELECT value FROM settings WHERE key = ?', SETTING);
    if (text !== undefined && text !== this.stored.text)
      this.stored = { text, marks: JSON.parse(text) as Mark[] };
    return this.stored.marks;
  }

  private save(marks: Mark[]): void {
    this.store.setSetting(SETTING, marks.slice(-MAX_STORED_BOOKMARKS));
  }

  private marksOfLog(): Mark[] {
    const { place, files } = this.source;
    const inodes = new Set(files.map(({ inode }) => inode));
    return this.load().filter((mark) => inodes.has(mark.inode) || place.startsWith(mark.place));
  }

  private blockOf(row: number): TextFileSource['blocks'][number] | undefined {
    const { blocks } = this.source;
    const block = blocks[lastAtOrBefore(blocks, row, ({ firstRow }) => firstRow)];
    return block && row < block.firstRow + block.rowCount ? block : undefined;
  }

  private markAt(block: TextBlock, row: number): Mark {
    const { place, files } = this.source;
    const file = files.find(({ descriptor }) => descriptor === block.descriptor)!;
    const [offset, next] = offsetsIn(block).slice(row - block.firstRow);
    if (offset === undefined || next === undefined || file.part.isGone())
      throw new SnoutError('NOT_FOUND', `Row ${row + 1} is no longer in this log.`);
    const start = Math.max(0, offset - CONTEXT_BYTES);
    const end = Math.min(next + CONTEXT_BYTES, file.part.size);
    return { place, inode: file.inode, offset, start, end, hash: hashIn(file, start, end) };
  }

  /** Two runs of a device can log the same bytes, so the file that the mark was made in goes first. */
  private rowOf(mark: Mark): number | null {
    const { files } = this.source;
    const own = files.find(({ inode }) => inode === mark.inode);
    let row = own ? this.rowIn(own, mark) : null;
    for (const file of files) row ??= this.rowIn(file, mark);
    return row;
  }

  private rowIn(file: LogFile, mark: Mark): number | null {
    if (file.readTo < mark.end) return null;
    if (!this.found.has(file)) this.found.set(file, new Map());
    const found = this.found.get(file)!;
    // A file that was emptied a moment ago has the line again once it is read from its copy.
    const key = `${file.inode} ${idOf(mark)}`;
    if (!found.has(key)) found.set(key, this.search(file, mark));
    return found.get(key) ?? null;
  }

  private search(file: LogFile, { offset, start, end, hash }: Mark): number | null {
    if (hashIn(file, start, end) !== hash) return null;
    const block = this.source.blocks.findLast(
      (one): one is TextBlock =>
        one.format === 'text' && one.descriptor === file.descriptor && one.start <= offset,
    );
    const index = block ? offsetsIn(block).indexOf(offset) : -1;
    return index < 0 ? null : block!.firstRow + index;
  }

  /** Snout 0.1.0 stored row numbers, under the log's place and a hash of its first line. */
  private convertRowNumbers(): void {
    const { store, source } = this;
    const { descriptor } = source.files[0]!;
    const head = readAt(descriptor, 0, ENCODING_HEAD_BYTES);
    const firstLine = head.subarray(0, head.indexOf(0x0a) + 1 || head.length);
    const setting = rowsSetting(`${source.place}:${shortHash(firstLine)}`);
    if (source.epoch === 0 && store.setting<number[]>(setting)?.length)
      store.write(() => {
        const marks = store.setting<number[]>(setting)!.flatMap((row) => {
          const block = this.blockOf(row);
          const isInFile = block?.format === 'text' && block.descriptor === descriptor;
          return isInFile ? [this.markAt(block, row)] : [];
        });
        this.save([...this.load(), ...marks]);
        store.setSetting(setting, []);
      });
    this.hasConverted = true;
  }
}
