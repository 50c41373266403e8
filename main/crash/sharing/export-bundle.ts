import { Zip, ZipDeflate } from 'fflate';
import { encodeUtf8 } from '../../../app/base/bytes.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { baseName, plural } from '../../../app/base/text.ts';
import type { BundleContents, ExportSelection } from '../../../app/crash/sharing/selection.ts';
import { safeFileName } from '../../../app/base/file-name.ts';
import {
  BUNDLE_VERSION,
  MAX_BUNDLE_CRASHES,
  MAX_ENTRY_BYTES,
  MAX_MANIFEST_BYTES,
  MAX_UNPACKED_BYTES,
  type BundleCrash,
  type BundleEntry,
  type BundleGroup,
  type Manifest,
} from '../../../app/crash/sharing/manifest.ts';
import { MANIFEST_NAME } from '../../../app/crash/sharing/recognise.ts';
import { version } from '../../../package.json';
import { pause, type Progress } from '../../base/progress.ts';
import { OutputFile } from '../../base/write.ts';
import { sha256, type Store } from '../../store/store.ts';
import type { Triage } from '../triage/triage.ts';
import { BundleDependencies } from './needs.ts';
import { select, type SelectedGroup } from './selection.ts';

const CHUNK_BYTES = 1 << 20;
const CRASHES_PER_TURN = 50;

interface Packed {
  entry: string;
  read: () => Uint8Array;
}

const tooLarge = (limit: string): SnoutError =>
  new SnoutError(
    'RESOURCE_EXHAUSTED',
    `A bundle can hold at most ${limit}. Share fewer crashes, or leave out the firmware.`,
  );

function choicesOf(store: Store, { group }: SelectedGroup): Omit<BundleGroup, 'crashes'> {
  const { title, merged, split } = store.get<{
    title: string | null;
    merged: number;
    split: number;
  }>('SELECT title, merged, split FROM groups WHERE id = ?', group.id)!;
  const builds = store.all<{ build: string }>(
    'SELECT build FROM resolved_builds WHERE group_id = ?',
    group.id,
  );
  return {
    title,
    merged: merged === 1,
    split: split === 1,
    resolvedIn: group.status === 'open' ? null : builds.map(({ build }) => build),
    notes: group.notes.map(({ text, writtenAt }) => ({ text, writtenAt })),
  };
}

/** By the id of each crash of a split-off group that later ones follow. */
function followersIn(store: Store, groupId: number): Map<number, BundleCrash['followedBy']> {
  const rows = store.all<{ id: number; path: string }>(
    `SELECT crashes.id, min(routes.path) AS path
     FROM groups JOIN crashes ON crashes.group_id = groups.id JOIN crash_texts ON crash_texts.id = crashes.id
     JOIN routes ON routes.group_id = groups.id AND routes.signature_id = crashes.signature_id
       AND routes.path IN ('', crash_texts.path)
     WHERE groups.id = ? AND split GROUP BY crashes.id`,
    groupId,
  );
  return new Map(rows.map(({ id, path }) => [id, path === '' ? 'signature' : 'path']));
}

/** Entries are read twice, for the manifest and for the archive, so that one at a time is in memory. */
class Packer {
  private readonly entries: Packed[] = [];
  private size = 0;

  add(folder: string, name: string, read: () => Uint8Array, bytes = read()): BundleEntry {
    if (bytes.length > MAX_ENTRY_BYTES) throw tooLarge('files of 512 MiB');
    if ((this.size += bytes.length) > MAX_UNPACKED_BYTES) throw tooLarge('2 GB');
    const entry = `${folder}/${this.entries.length + 1}-${safeFileName(baseName(name), 'file')}`;
    this.entries.push({ entry, read });
    return { entry, sha256: sha256(bytes).toString('hex') };
  }

  async write(path: string, manifest: Manifest, progress: Progress): Promise<void> {
    const listing = encodeUtf8(JSON.stringify(manifest, null, 1));
    if (listing.length > MAX_MANIFEST_BYTES) throw tooLarge('64 MiB of notes and .proto files');
    const output = new OutputFile(path, 'at-finish');
    // fflate hands a failed write back to this callback.
    const zip = new Zip((error, data) => {
      if (error) throw error;
      output.write(data);
    });
    const first = { entry: MANIFEST_NAME, read: () => listing };
    try {
      let done = 0;
      for (const { entry, read } of [first, ...this.entries]) {
        const bytes = read();
        const file = new ZipDeflate(entry, { level: 3 });
        zip.add(file);
        let at = 0;
        do {
          file.push(bytes.subarray(at, at + CHUNK_BYTES), (at += CHUNK_BYTES) >= bytes.length);
          await pause(
            progress,
            'Packing, in KiB',
            (done + Math.min(at, bytes.length)) >> 10,
            this.size >> 10,
          );
        } while (at < bytes.length);
        if (entry !== MANIFEST_NAME) done += bytes.length;
      }
      zip.end();
      output.finish(true);
    } catch (error) {
      output.abandon();
      throw error;
    }
  }
}

export async function exportBundle(
  triage: Triage,
  selection: ExportSelection,
  path: string,
  progress: Progress = {},
): Promise<BundleContents> {
  const { store, crashes } = triage;
  const selected = store.read(() =>
    select(triage, selection).map((one) => ({
      ...one,
      choices: choicesOf(store, one),
      followers: followersIn(store, one.group.id),
    })),
  );
  const total = selected.reduce((sum, { rows }) => sum + rows.length, 0);
  if (total > MAX_BUNDLE_CRASHES) throw tooLarge(plural(MAX_BUNDLE_CRASHES, 'crash', 'crashes'));

  const packer = new Packer();
  const needs = new BundleDependencies(triage);
  const groups: BundleGroup[] = [];
  let done = 0;
  for (const { rows, choices, followers } of selected) {
    const packed: BundleGroup['crashes'] = [];
    for (const { id, source, seen } of rows.toReversed()) {
      if (done++ % CRASHES_PER_TURN === 0)
        await pause(progress, 'Reading crashes', done - 1, total);
      const bytes = crashes.wholeBytesOf(id);
      needs.add(bytes);
      packed.push({
        ...packer.add('snapshots', source, () => crashes.bytesOf(id), bytes),
        seen,
        followedBy: followers.get(id),
      });
    }
    groups.push({ ...choices, crashes: packed });
  }
  const needed = needs.files(selection.withFirmware);
  const files = needed.map(({ folder, read, ...file }) => ({
    ...packer.add(folder, file.name, read),
    ...file,
  }));
  const protos = needs.protos();
  await packer.write(
    path,
    { version: BUNDLE_VERSION, madeBy: `Snout ${version}`, files, protos, groups },
    progress,
  );
  return {
    crashes: total,
    notes: groups.reduce((sum, { notes }) => sum + notes.length, 0),
    files: [...files.map(({ name }) => name), ...protos.map(({ path }) => baseName(path))],
    missingBuilds: [...needs.missingBuilds],
  };
}
