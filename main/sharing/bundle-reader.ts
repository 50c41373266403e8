// Entries are only ever unpacked into memory and found by their names, so no name can reach a file.
import { unzipSync, type UnzipFileInfo } from 'fflate';
import { SnoutError } from '../../app/base/error.ts';
import { baseName } from '../../app/base/text.ts';
import {
  MAX_BUNDLE_ENTRIES,
  MAX_ENTRY_BYTES,
  MAX_MANIFEST_BYTES,
  MAX_UNPACKED_BYTES,
  readManifest,
  type BundleEntry,
  type Manifest,
} from '../../app/sharing/manifest.ts';
import { beginsAsBundle, MANIFEST_NAME } from '../../app/sharing/recognise.ts';
import { sha256 } from '../store/store.ts';

const BATCH_COUNT = 500;
const BATCH_BYTES = 32 << 20;
const CUT_SHORT = 'The bundle is cut short or damaged. Copy or download it again.';

/** Either its bytes, or why there are none. */
export type Unpacked<Entry> = Entry & ({ bytes: Uint8Array } | { problem: string });

const overLimit = (limit: string): SnoutError =>
  new SnoutError(
    'RESOURCE_EXHAUSTED',
    `The bundle passes the limit of ${limit}, so nothing of it is read.`,
  );

/** Null if the archive cannot be read. */
function listEntries(zip: Uint8Array): UnzipFileInfo[] | null {
  const entries: UnzipFileInfo[] = [];
  try {
    unzipSync(zip, {
      filter(entry) {
        if (entries.push(entry) > MAX_BUNDLE_ENTRIES)
          throw overLimit(`${MAX_BUNDLE_ENTRIES} entries`);
        return false;
      },
    });
    return entries;
  } catch (error) {
    if (error instanceof SnoutError && beginsAsBundle(zip)) throw error;
    return null;
  }
}

export class BundleReader {
  readonly manifest: Manifest;
  private readonly sizes: Map<string, number>;

  /** Null if it is some other zip file. */
  static open(zip: Uint8Array): BundleReader | null {
    const entries = listEntries(zip);
    const manifest = entries?.find(({ name }) => baseName(name) === MANIFEST_NAME);
    if (entries && manifest)
      return new BundleReader(zip, entries, manifest.name.slice(0, -MANIFEST_NAME.length));
    if (beginsAsBundle(zip)) throw new SnoutError('DATA_LOSS', CUT_SHORT);
    return null;
  }

  /** @param folder Where the manifest is, if the bundle was unpacked and zipped again. */
  private constructor(
    private readonly zip: Uint8Array,
    entries: UnzipFileInfo[],
    private readonly folder: string,
  ) {
    // fflate unpacks into a buffer of the declared size, so an entry that lies is only cut short.
    const sum = (key: 'size' | 'originalSize'): number =>
      entries.reduce((total, entry) => total + entry[key], 0);
    if (sum('originalSize') > MAX_UNPACKED_BYTES) throw overLimit('2 GB unpacked');
    if (sum('size') > zip.length) throw new SnoutError('DATA_LOSS', CUT_SHORT);
    this.sizes = new Map();
    for (const { name, originalSize } of entries)
      this.sizes.set(name, (this.sizes.get(name) ?? 0) + originalSize);
    if (this.sizeOf(MANIFEST_NAME)! > MAX_MANIFEST_BYTES)
      throw overLimit('64 MiB for its manifest');
    const bytes = this.unpack([MANIFEST_NAME]).get(MANIFEST_NAME);
    if (!bytes) throw new SnoutError('DATA_LOSS', CUT_SHORT);
    this.manifest = readManifest(bytes);

    // A manifest may name one entry many times.
    const { files, groups } = this.manifest;
    const named = [...files, ...groups.flatMap(({ crashes }) => crashes)];
    if (named.length > MAX_BUNDLE_ENTRIES) throw overLimit(`${MAX_BUNDLE_ENTRIES} entries`);
    if (
      named.reduce((total, { entry }) => total + (this.sizeOf(entry) ?? 0), 0) > MAX_UNPACKED_BYTES
    )
      throw overLimit('2 GB unpacked');
  }

  /** In batches of a bounded size. A damaged entry costs only itself. */
  *read<Entry extends BundleEntry>(entries: Entry[]): Generator<Unpacked<Entry>[]> {
    for (let next = 0; next < entries.length;) {
      const batch: Entry[] = [];
      for (
        let size = 0;
        next < entries.length && batch.length < BATCH_COUNT && size < BATCH_BYTES;
        next++
      ) {
        batch.push(entries[next]!);
        size += this.sizeOf(entries[next]!.entry) ?? 0;
      }
      const unpacked = this.unpack(
        batch.flatMap(({ entry }) => (this.whyUnread(entry) ? [] : entry)),
      );
      yield batch.map((one) => {
        const bytes = unpacked.get(one.entry);
        if (bytes && sha256(bytes).toString('hex') === one.sha256) return { ...one, bytes };
        return {
          ...one,
          problem: this.whyUnread(one.entry) ?? 'It is damaged. Ask for the bundle again.',
        };
      });
    }
  }

  private sizeOf(entry: string): number | undefined {
    return this.sizes.get(this.folder + entry);
  }

  private whyUnread(entry: string): string | undefined {
    const size = this.sizeOf(entry);
    if (size === undefined) return 'The bundle lists it, but does not hold it.';
    return size > MAX_ENTRY_BYTES ? 'It is larger than the limit of 512 MiB.' : undefined;
  }

  /** Leaves out those that cannot be unpacked, which it finds by halving. */
  private unpack(entries: string[]): Map<string, Uint8Array> {
    const wanted = new Set(entries.map((entry) => this.folder + entry));
    try {
      const files = unzipSync(this.zip, { filter: ({ name }) => wanted.has(name) });
      return new Map(
        Object.entries(files).map(([name, bytes]) => [name.slice(this.folder.length), bytes]),
      );
    } catch {
      if (entries.length <= 1) return new Map();
      const half = entries.length >> 1;
      return new Map([...this.unpack(entries.slice(0, half)), ...this.unpack(entries.slice(half))]);
    }
  }
}
