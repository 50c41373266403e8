import { z } from 'zod';
import type { Detail } from '../firmware/firmware.ts';
import type { CpuFamily } from '../snapshot/cpu-state.ts';
import { answers, id, path, shortText } from './channel.ts';

export interface LibraryFile {
  id: number;
  kind: 'firmware' | 'tokens';
  name: string;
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

export interface LibraryContents {
  files: (LibraryFile & { crashCount: number })[];
  missingBuilds: BuildUse[];
  rules: StoredRule[];
  sourceFolders: SourceFolder[];
}

/** A change here leaves crashes to be analysed again, which `jobs.reanalyse` does. */
export const LIBRARY_CHANNELS = {
  'library.contents': answers<LibraryContents>().to({}),
  'library.remove': answers().to({ id }),
  'library.setContextLayout': answers().to({ id, layout: shortText.nullable() }),
  'library.setRule': answers().to({ pattern: shortText.min(1), firmwareId: id }),
  'library.removeRule': answers().to({ pattern: shortText }),
  'library.addSourceFolder': answers().to({ folder: path, prefix: z.string().max(4096) }),
  'library.removeSourceFolder': answers().to({ folder: path }),
};
