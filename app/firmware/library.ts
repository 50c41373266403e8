import type { CpuFamily } from './processors/processor.ts';
import type { Detail } from './firmware.ts';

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
  /** Of the whole file, in hex. */
  sha256: string;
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

export interface LibraryContents {
  /** `isWatched` if only a project's watcher added it, so that it can be pruned. */
  files: (LibraryFile & {
    crashCount: number;
    isWatched: boolean;
    /** For a build with -gsplit-dwarf: how many .dwo files it has, and how many the library lacks. */
    splitUnits?: { total: number; missing: number };
  })[];
  missingBuilds: BuildUse[];
  rules: StoredRule[];
  sourceFolders: SourceFolder[];
}

export type SourceText =
  | { found: true; path: string; line: number; firstLine: number; lines: string[] }
  | { found: false; message: string };
