// Entries are only ever unpacked into memory and found by their names, so no name can reach a file.
import { createHash } from 'node:crypto';
import { concatBytes } from '../../../app/base/bytes.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { baseName } from '../../../app/base/text.ts';
import {
  MAX_BUNDLE_ENTRIES,
  MAX_ENTRY_BYTES,
  MAX_MANIFEST_BYTES,
  MAX_UNPACKED_BYTES,
  readManifest,
  type BundleCrash,
  type BundleEntry,
  type BundleFile,
  type Manifest,
} from '../../../app/crash/sharing/manifest.ts';
import { beginsAsBundle, MANIFEST_NAME } from '../../../app/crash/sharing/recognise.ts';
import { MAX_SNAPSHOT_BYTES, mayBeginCrash } from '../../../app/crash/formats/list.ts';
import { DATABASE_HEAD_BYTES, databaseKind } from '../../../app/firmware/tokens/read-database.ts';
import { sha256 } from '../../store/store.ts';
import { listZip, unpack, unpackInPieces, type ZipEntry } from './zip-file.ts';

const BATCH_COUNT = 500;
const BATCH_BYTES = 32 << 20;
/** An entry above this ratio is checked first, not refused: memory full of zeros packs as well as a zip bomb. */
const MAX_TRUSTED_RATIO = 100;
const ALWAYS_TRUSTED_BYTES = 4 << 20;
const CUT_SHORT = 'The bundle is cut short or damaged. Copy or download it again.';
const DAMAGED = 'It is damaged. Ask for the bundle again.';

type Contents = { bytes: Uint8Array } | { problem: string };
/** Either its bytes, or why there are none. */
export type Unpacked<Listed> = Listed & Contents;

/** What the manifest says that an entry is. */
interface EntryKind<Listed> {
  noun: string;
  maxBytes: number;
  mayBegin(head: Uint8Array, entry: Listed): boolean;
}

const SNAPSHOT: EntryKind<BundleEntry> = {
  noun: 'a crash',
  maxBytes: MAX_SNAPSHOT_BYTES,
  mayBegin: mayBeginCrash,
};

const LIBRARY_FILE: EntryKind<BundleFile> = {
  noun: 'firmware or a token database',
  maxBytes: MAX_ENTRY_BYTES,
  mayBegin: (head, { name }) => databaseKind(head, name) !== null,
};

const overLimit = (limit: string): SnoutError =>
  new SnoutError(
    'RESOURCE_EXHAUSTED',
    `The bundle passes the limit of ${limit}, so nothing of it is read.`,
  );

const sum = (numbers: number[]): number => numbers.reduce((total, one) => total + one, 0);

/** Null if the archive cannot be read. */
async function listEntries(zip: Uint8Array): Promise<ZipEntry[] | null> {
  const entries = await listZip(zip, MAX_BUNDLE_ENTRIES + 1);
  if (!entries || entries.length <= MAX_BUNDLE_ENTRIES) return entries;
  if (beginsAsBundle(zip)) throw overLimit(`${MAX_BUNDLE_ENTRIES} entries`);
  return null;
}

/** Checks a suspiciously well packed entry piece by piece, and gives the reason if it is refused. */
async function whyNotWhole<Listed extends BundleEntry>(
  zipped: ZipEntry,
  entry: Listed,
  kind: EntryKind<Listed>,
): Promise<string | undefined> {
  const hash = createHash('sha256');
  let head: Uint8Array = new Uint8Array();
  for await (const piece of unpackInPieces(zipped)) {
    hash.update(piece);
    if (head.length >= DATABASE_HEAD_BYTES) continue;
    head = concatBytes([head, piece]).subarray(0, DATABASE_HEAD_BYTES);
    if (head.length === DATABASE_HEAD_BYTES && !kind.mayBegin(head, entry))
      return `It unpacks to more than ${MAX_TRUSTED_RATIO} times its size, and is not ${kind.noun}.`;
  }
  return hash.digest('hex') === entry.sha256 ? undefined : DAMAGED;
}

export class BundleReader {
  readonly manifest: Manifest;
  private readonly entries: Map<string, ZipEntry>;

  /** Null if it is some other zip file. */
  static async open(zip: Uint8Array): Promise<BundleReader | null> {
    const entries = await listEntries(zip);
    const manifest = entries?.find(({ name }) => baseName(name) === MANIFEST_NAME);
    if (!entries || !manifest) {
      if (beginsAsBundle(zip)) throw new SnoutError('DATA_LOSS', CUT_SHORT);
      return null;
    }
    if (sum(entries.map(({ size }) => size)) > MAX_UNPACKED_BYTES) throw overLimit('2 GB unpacked');
    // Entries that overlap would each unpack the same bytes.
    if (sum(entries.map(({ packed }) => packed.length)) > zip.length)
      throw new SnoutError('DATA_LOSS', CUT_SHORT);
    return new BundleReader(entries, manifest);
  }

  private constructor(entries: ZipEntry[], manifest: ZipEntry) {
    // A bundle that was unpacked and zipped again may be in a folder.
    const folder = manifest.name.slice(0, -MANIFEST_NAME.length);
    const inFolder = entries.filter(({ name }) => name.startsWith(folder));
    this.entries = new Map(inFolder.map((entry) => [entry.name.slice(folder.length), entry]));

    if (manifest.size > MAX_MANIFEST_BYTES)
      throw overLimit(`${MAX_MANIFEST_BYTES >> 20} MiB for its manifest`);
    const bytes = unpack(manifest);
    if (!bytes) throw new SnoutError('DATA_LOSS', CUT_SHORT);
    this.manifest = readManifest(bytes, manifest.packed.length);

    // A manifest may name one entry many times.
    const { files, groups } = this.manifest;
    const named = [...files, ...groups.flatMap(({ crashes }) => crashes)];
    if (named.length > MAX_BUNDLE_ENTRIES) throw overLimit(`${MAX_BUNDLE_ENTRIES} entries`);
    if (sum(named.map((entry) => this.sizeOf(entry))) > MAX_UNPACKED_BYTES)
      throw overLimit('2 GB unpacked');
  }

  readFiles(): AsyncGenerator<Unpacked<BundleFile>[]> {
    return this.read(this.manifest.files, LIBRARY_FILE);
  }

  readCrashes(): AsyncGenerator<Unpacked<BundleCrash>[]> {
    const crashes = this.manifest.groups.flatMap((group) => group.crashes);
    return this.read<BundleCrash>(crashes, SNAPSHOT);
  }

  /** In batches of a bounded size. A damaged entry costs only itself. */
  private async *read<Listed extends BundleEntry>(
    entries: Listed[],
    kind: EntryKind<Listed>,
  ): AsyncGenerator<Unpacked<Listed>[]> {
    for (let next = 0; next < entries.length;) {
      const batch: Unpacked<Listed>[] = [];
      let size = 0;
      while (next < entries.length && batch.length < BATCH_COUNT && size < BATCH_BYTES) {
        const entry = entries[next++]!;
        batch.push({ ...entry, ...(await this.contentsOf(entry, kind)) });
        size += this.sizeOf(entry);
      }
      yield batch;
    }
  }

  private sizeOf({ entry }: BundleEntry): number {
    const zipped = this.entries.get(entry);
    return zipped ? Math.max(zipped.size, zipped.packed.length) : 0;
  }

  private async contentsOf<Listed extends BundleEntry>(
    entry: Listed,
    kind: EntryKind<Listed>,
  ): Promise<Contents> {
    const zipped = this.entries.get(entry.entry);
    if (!zipped) return { problem: 'The bundle lists it, but does not hold it.' };
    if (this.sizeOf(entry) > kind.maxBytes)
      return { problem: `It is larger than the limit of ${kind.maxBytes >> 20} MiB.` };
    const isTrusted =
      zipped.size <= ALWAYS_TRUSTED_BYTES + MAX_TRUSTED_RATIO * zipped.packed.length;
    const problem = isTrusted ? undefined : await whyNotWhole(zipped, entry, kind);
    if (problem) return { problem };
    const bytes = unpack(zipped);
    return bytes && sha256(bytes).toString('hex') === entry.sha256
      ? { bytes }
      : { problem: DAMAGED };
  }
}
