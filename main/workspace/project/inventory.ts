import { readdirSync, type Dirent } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { plural } from '../../../app/base/text.ts';
import { fileError } from '../../base/read.ts';
import { stampOf, statsOf } from '../../base/stat.ts';
import {
  bazelOutputsAt,
  hiddenBazelLinks,
  linksOffProblem,
  mayBeBazelLink,
} from './bazel-links.ts';
import { kindOf, mayMatter, type FileKind } from './recognise.ts';
import { BUILD_SIGNS, isForeign, isSearched, mayLinkToOutputs } from './search-rules.ts';

export const MAX_FOLDERS = 200_000;
const MAX_PROBLEMS = 20;
const SLICE_MS = 20;
/** Some file systems round times to this step, so a newer folder can change without a new time. */
const TIME_STEP_MS = 2000;

const OBJECT = /\.(o|obj|d|a|rsp|stamp|pyc|su|gcno|dwo)$/;

export interface InventoryFile {
  kind: FileKind | null;
  path: string;
  /** From the root, with forward slashes. */
  name: string;
  size: number;
  modifiedAt: number;
  stamp: string;
}

interface Listing {
  /** Null if the folder changed too recently for its time to be trusted. */
  stamp: string | null;
  folders: string[];
  /** Links that may lead to Bazel's outputs, now or later. */
  bazelLinks: string[];
  files: string[];
  candidates: string[];
  isBuildFolder: boolean;
}

/**
 * What a project's folder holds. It is polled, which works on network and virtual disks too and
 * needs no handle per folder; only what has changed is read again.
 */
export class Inventory {
  /** The files that Snout recognises, such as ELFs, databases and build files. */
  entries: InventoryFile[] = [];
  problems: string[] = [];
  /** Goes up whenever a search finds a difference. */
  revision = 0;
  /** How long the last search took, without its pauses. */
  busyMs = 0;
  private bazelOutputs: string[] = [];
  private listings = new Map<string, Listing>();
  private sniffed = new Map<string, InventoryFile>();

  constructor(private readonly root: string) {}

  /** Every file's name from the root, objects aside. */
  *names(): Generator<string> {
    for (const [folder, { files }] of this.listings) for (const file of files) yield folder + file;
  }

  /** From the root, the outermost only. */
  buildFolders(): string[] {
    const all = [...this.listings].filter(([, one]) => one.isBuildFolder).map(([name]) => name);
    const outermost: string[] = [];
    for (const name of all.sort()) {
      const last = outermost.at(-1);
      if (!last || !name.startsWith(last)) outermost.push(name);
    }
    return outermost.map((name) => name.slice(0, -1) || '.');
  }

  /** Every folder that a build writes, from the root and with a slash at the end. */
  outputFolders(): string[] {
    return [...this.bazelOutputs, ...this.buildFolders().map((folder) => `${folder}/`)];
  }

  async search(signal?: AbortSignal): Promise<void> {
    const listings = new Map<string, Listing>();
    const sniffed = new Map<string, InventoryFile>();
    const problems: string[] = [];
    // Keyed by each link's target, because links from an earlier --symlink_prefix stay behind.
    const bazelOutputs = new Map<string, string>();
    let [busyMs, sliceStart] = [0, performance.now()];
    let hasChanged = false;
    // Names of folders end in a slash, but for the root's, which is empty.
    const queue = [''];
    for (const folder of queue) {
      if (listings.size === MAX_FOLDERS) {
        problems.unshift(`Only the first ${plural(MAX_FOLDERS, 'folder')} are searched.`);
        break;
      }
      const before = this.listings.get(folder);
      const listing = this.list(folder, before, problems);
      listings.set(folder, listing);
      hasChanged ||= listing !== before && namesIn(listing) !== (before && namesIn(before));
      const isOfBazel = [...bazelOutputs.values()].some((link) => folder.startsWith(link));
      for (const name of listing.folders)
        if (!isOfBazel || name !== 'external') queue.push(`${folder}${name}/`);
      for (const link of isOfBazel ? [] : listing.bazelLinks.map((name) => `${folder}${name}/`)) {
        const real = bazelOutputsAt(join(this.root, link));
        if (real === undefined || bazelOutputs.has(real)) continue;
        bazelOutputs.set(real, link);
        queue.push(link);
      }
      for (const name of listing.candidates) {
        const entry = this.sniff(folder, name);
        if (entry) sniffed.set(entry.name, entry);
        hasChanged ||= Boolean(entry?.kind) && entry !== this.sniffed.get(folder + name);
      }
      if (performance.now() - sliceStart < SLICE_MS) continue;
      busyMs += performance.now() - sliceStart;
      await nextTurn();
      if (signal?.aborted) return;
      sliceStart = performance.now();
    }
    this.busyMs = busyMs + performance.now() - sliceStart;
    this.bazelOutputs = [...bazelOutputs.values()];
    const linksOff = bazelOutputs.size === 0 && linksOffProblem(this.root);
    if (linksOff) problems.push(linksOff);
    const entries = [...sniffed.values()].filter(({ kind }) => kind !== null);
    hasChanged ||=
      entries.length !== this.entries.length || problems.length !== this.problems.length;
    [this.listings, this.sniffed] = [listings, sniffed];
    this.entries = entries.sort((a, b) => (a.name < b.name ? -1 : 1));
    this.problems = problems;
    if (hasChanged) this.revision++;
  }

  private sniff(folder: string, file: string): InventoryFile | undefined {
    const name = folder + file;
    const path = join(this.root, name);
    const stats = statsOf(path);
    if (!stats?.isFile()) return undefined;
    const [known, stamp] = [this.sniffed.get(name), stampOf(stats)];
    // A file that is written through a mapping can gain its header with no change of its times.
    const isYoung = Math.abs(Date.now() - stats.ctimeMs) < 5 * TIME_STEP_MS;
    if (known?.stamp === stamp && (known.kind || !isYoung)) return known;
    const kind = kindOf(path, file, stats.size);
    return { kind, path, name, size: stats.size, modifiedAt: stats.mtimeMs, stamp };
  }

  private list(folder: string, before: Listing | undefined, problems: string[]): Listing {
    const path = join(this.root, folder);
    const stats = statsOf(path);
    if (before?.stamp === stampOf(stats)) return before;
    let all: Dirent[] = [];
    let isLasting = stats !== undefined && Date.now() - stats.ctimeMs > TIME_STEP_MS;
    try {
      all = readdirSync(path, { withFileTypes: true });
    } catch (error) {
      isLasting = false;
      const isGone = !stats && folder !== '';
      if (!isGone && problems.length < MAX_PROBLEMS) problems.push(fileError(path, error).message);
    }
    if (folder !== '' && isForeign(folder, all)) all = [];
    const files = all
      .filter((one) => one.isFile() && !OBJECT.test(one.name))
      .map(({ name }) => name);
    // What a link leads to can change while its folder stays as it is.
    if (mayLinkToOutputs(folder)) isLasting = false;
    return {
      stamp: isLasting ? stampOf(stats) : null,
      folders: all.filter((one) => isSearched(this.root, folder, one)).map(({ name }) => name),
      bazelLinks: [
        ...all.filter(mayBeBazelLink).map(({ name }) => name),
        ...(folder === '' ? hiddenBazelLinks(this.root, all) : []),
      ],
      files,
      candidates: files.filter(mayMatter),
      isBuildFolder: BUILD_SIGNS.some((sign) => files.includes(sign)),
    };
  }
}

const namesIn = ({ folders, files }: Listing): string => [...folders, '', ...files].join('/');
