import { naming, SnoutError, toFailure, withFileName } from '../../app/base/error.ts';
import { baseName } from '../../app/base/text.ts';
import type { ImportResult } from '../../app/import/import-result.ts';
import { isCrashKey, matchesPattern } from '../../app/firmware/match.ts';
import {
  movedProtos,
  type BundleEntry,
  type BundleFile,
  type BundleProto,
} from '../../app/crash/sharing/manifest.ts';
import { beginsAsBundle, MANIFEST_NAME } from '../../app/crash/sharing/recognise.ts';
import { ARCHIVE_HEAD_BYTES } from '../../app/crash/wrappings/archive-kind.ts';
import { withRanged, type Ranged } from '../crash/wrappings/ranged.ts';
import { zipEntries } from '../crash/wrappings/zip.ts';
import { readBytesSync } from '../base/read.ts';
import { StoredProtos } from '../crash/protos/stored-protos.ts';
import { StoreError, type Store } from '../store/store.ts';
import { addToLibrary } from './add-to-library.ts';
import type { AddedCrash, Crashes, NewCrash } from '../crash/triage/crashes.ts';
import { newCrash } from '../crash/triage/new-crash.ts';
import type { Library } from '../firmware/library/library.ts';
import { ChoiceAdopter } from '../crash/sharing/adopt-choices.ts';
import { BundleReader, type Unpacked } from '../crash/sharing/bundle-reader.ts';

/** The import that a bundle is part of. */
export interface BundleHost {
  library: Library;
  crashes: Crashes;
  store: Store;
  /** What was stored is counted here. */
  result: ImportResult;
  addCrashes(batch: NewCrash[], libraryRevision: number): AddedCrash[];
  reanalyse(): Promise<void>;
  warn(message: string): void;
  fail(error: SnoutError): void;
  /** Gives false if the import is cancelled. */
  pause(title: string, done: number, total: number): Promise<boolean>;
}

/** Looks only at the archive's directory, since another zip may be very large. */
async function mayBeBundle(zip: Ranged): Promise<boolean> {
  if (beginsAsBundle(zip.read(0, ARCHIVE_HEAD_BYTES))) return true;
  try {
    for await (const { name } of zipEntries(zip)) if (baseName(name) === MANIFEST_NAME) return true;
  } catch {
    // Its damage is reported when it is read as an archive.
  }
  return false;
}

/** Null if it is some other zip file. */
export async function openBundle(path: string, source: string): Promise<BundleReader | null> {
  if (!(await withRanged(path, mayBeBundle))) return null;
  return BundleReader.open(readBytesSync(path)).catch((error: unknown) => {
    throw withFileName(source, error);
  });
}

function adoptSettings(
  host: BundleHost,
  { sha256, name, contextLayout, devices }: BundleFile,
): void {
  const { library, store } = host;
  const id = store.value<number>('SELECT id FROM library WHERE sha256 = ?', sha256);
  if (id === undefined) return;
  if (contextLayout !== null && library.file(id).contextLayout === null)
    library.setContextLayout(id, contextLayout);
  for (const device of devices) {
    const covers = (pattern: string): boolean =>
      isCrashKey(device) ? pattern === device : matchesPattern(pattern, device);
    if (library.rules().some(({ pattern }) => covers(pattern))) continue;
    library.setRule({ pattern: device, firmwareId: id });
    const subject = isCrashKey(device) ? 'one of the crashes' : `the device "${device}"`;
    host.warn(`A rule now chooses ${name} for ${subject}, as it did for the sender.`);
  }
}

function adoptProtos(host: BundleHost, protos: BundleProto[], source: string): void {
  if (protos.length === 0) return;
  try {
    const moved = movedProtos(protos, (path, index) => `${source}/${index + 1}/${baseName(path)}`);
    const { added, duplicates } = new StoredProtos(host.store).adopt(moved);
    host.result.protos += added;
    host.result.duplicates += duplicates;
  } catch (error) {
    if (error instanceof StoreError || !(error instanceof SnoutError)) throw error;
    host.fail(error);
  }
}

export async function importBundle(
  host: BundleHost,
  reader: BundleReader,
  source: string,
): Promise<void> {
  const { files, groups } = reader.manifest;
  function attempt(one: Unpacked<BundleEntry>, work: (bytes: Uint8Array) => unknown): void {
    try {
      if ('problem' in one)
        throw new SnoutError('DATA_LOSS', `${source}/${one.entry}: ${one.problem}`);
      work(one.bytes);
    } catch (error) {
      if (error instanceof StoreError) throw error;
      const { status, message } = toFailure(error);
      host.fail(
        new SnoutError(
          status,
          message.startsWith(source) ? message : `${source}/${one.entry}: ${message}`,
        ),
      );
    }
  }

  let done = 0;
  for await (const batch of reader.readFiles()) {
    for (const file of batch) {
      if (!(await host.pause('Reading the bundle', done++, files.length))) return;
      attempt(file, (bytes) => {
        addToLibrary(
          host.library,
          { source: `${source}/${baseName(file.name)}`, bytes, isNamed: true },
          host.result,
        );
        adoptSettings(host, file);
      });
    }
  }
  adoptProtos(host, reader.manifest.protos, source);
  // Earlier crashes must be in their final groups before the sender's choices meet them.
  await host.reanalyse();

  const total = groups.reduce((sum, { crashes }) => sum + crashes.length, 0);
  const stored = new Map<string, AddedCrash>();
  done = 0;
  for await (const batch of reader.readCrashes()) {
    if (!(await host.pause('Importing crashes', done, total))) return;
    done += batch.length;
    const { revision, catalog } = host.library.catalog();
    const crashes: (NewCrash & { sha256: string; seen: string })[] = [];
    for (const one of batch) {
      const name = `${source}/${baseName(one.entry)}`;
      attempt(one, (bytes) =>
        crashes.push({
          ...one,
          ...naming(name, () => newCrash(bytes, name, catalog)),
        }),
      );
    }
    host.store.write(() =>
      host.addCrashes(crashes, revision).forEach((added, index) => {
        const { sha256, seen } = crashes[index]!;
        stored.set(sha256, added);
        // A crash with no wall clock would seem to have happened now.
        if (added.isNew)
          host.store.run('UPDATE crashes SET seen = ? WHERE id = ?', Date.parse(seen), added.id);
      }),
    );
  }

  const adopter = new ChoiceAdopter(host.store);
  // A group that was split off leaves first, so that it takes nothing of what remains.
  for (const group of groups.toSorted((a, b) => Number(b.split) - Number(a.split)))
    adopter.adopt(
      group,
      group.crashes.flatMap(({ sha256, followedBy }) => {
        const added = stored.get(sha256);
        return added ? { ...added, followedBy } : [];
      }),
    );
  for (const warning of new Set(adopter.warnings)) host.warn(warning);
  host.result.notes += adopter.newNotes;
}
