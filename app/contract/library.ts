import { z } from 'zod';
import type { Detail } from '../firmware/firmware.ts';
import type { CpuFamily } from '../crash/snapshot/cpu-state.ts';
import { answers, id, path, pathOrEmpty, shortText } from './channel.ts';
import type { Compaction, StoreHealth, StoreUsage } from '../store/health.ts';

export interface LibraryFile {
  id: number;
  kind: 'firmware' | 'tokens';
  name: string;
  /** The name, with what tells the file from others of that name. Every list and picker shows this. */
  label: string;
  source: string;
  size: number;
  importedAt: string;
  tokenCount: number;
  buildId: string | null;
  family: CpuFamily | null;
  detail: Detail | null;
  contextLayout: string | null;
}

export interface StoredRule {
  pattern: string;
  firmwareId: number;
}

/** A folder that source files may be read from. `prefix` is what the ELF calls it, if known. */
export interface SourceFolder {
  folder: string;
  prefix: string;
}

/** The builds that crashes name. */
export interface BuildUse {
  buildId: string;
  crashCount: number;
  version: string | null;
  device: string | null;
}

/** The user's own choices about projects. Nothing in a project's folder can change them. */
export interface ProjectSettings {
  /** It is opened again at the next start. */
  lastProject: string | null;
  /** The most recent first. */
  recentProjects: string[];
  /** A program and its arguments, with `{file}` and `{line}`. */
  editor: string[] | null;
  /** How many bytes the builds that the watcher keeps may take. */
  buildLimit: number;
}

export interface LibraryContents {
  /** `isWatched` if only a project's watcher added it, so that it can be pruned. */
  files: (LibraryFile & { crashCount: number; isWatched: boolean })[];
  missingBuilds: BuildUse[];
  rules: StoredRule[];
  sourceFolders: SourceFolder[];
}

/** The place in a list whose order counts, from 0, which is also the default. Undo puts an entry back with it. */
const position = z.int().nonnegative().optional();

/** A change here leaves crashes to be analysed again, which `jobs.reanalyse` does. */
export const LIBRARY_CHANNELS = {
  'library.contents': answers<LibraryContents>().to({}),
  'library.remove': answers().to({ id }),
  'library.setContextLayout': answers().to({ id, layout: shortText.nullable() }),
  'library.setRule': answers().to({ pattern: shortText.min(1), firmwareId: id, position }),
  'library.removeRule': answers().to({ pattern: shortText }),
  'library.addSourceFolder': answers().to({ folder: path, prefix: pathOrEmpty, position }),
  /** Without `prefix`, it removes the folder under every prefix that it has. */
  'library.removeSourceFolder': answers().to({ folder: path, prefix: pathOrEmpty.optional() }),
  'library.projectSettings': answers<ProjectSettings>().to({}),
  'library.setEditor': answers().to({ command: z.array(shortText).max(100).nullable() }),
  /** Gives how many builds were pruned. */
  'library.setBuildLimit': answers<number>().to({ bytes: z.int().nonnegative() }),
  /** Exempts a build that the watcher added from pruning. */
  'library.keep': answers().to({ id }),
  'library.storeUsage': answers<StoreUsage>().to({}),
  'jobs.checkStore': answers<StoreHealth>().to({}),
  /** Undo keeps its deleted crashes, unless the user has agreed to lose the changes up to `forgetThrough`. */
  'jobs.compact': answers<Compaction>().to({ forgetThrough: id.optional() }),
};
