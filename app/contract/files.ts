import { z } from 'zod';
import { answers, path } from './channel.ts';

const MAX_IMPORTED_PATHS = 200_000;
export const MAX_UPLOAD_CHUNK_BYTES = 4 << 20;

/** Files that the store does not keep, but that a view opens. `layout` is a linker map or script. */
export type ViewedKind = 'layout' | 'sensor' | 'flash';

export interface SkippedFile {
  path: string;
  /** A sentence that begins with the file's name. */
  message: string;
  /** `failed` if it was named or could not be read; `ignored` if it only lay in a folder. */
  outcome: 'failed' | 'ignored';
  isText: boolean;
  opensAs: ViewedKind | null;
}

export interface ImportResult {
  snapshots: number;
  firmware: number;
  tokenDatabases: number;
  captures: number;
  registerMaps: number;
  protos: number;
  /** New notes, from bundles. */
  notes: number;
  /** They are not stored, but the snapshots in them are. */
  flashImages: string[];
  /** Files that the store had already. */
  duplicates: number;
  /** Those of the duplicates whose stored copy was damaged, and is whole again. */
  repaired: number;
  /** Earlier crashes that were analysed again. */
  reanalysed: number;
  skipped: SkippedFile[];
  /** Damage in files that were stored all the same. */
  warnings: string[];
  /** The last snapshot among the files, new or not. */
  lastCrash: { id: number; groupId: number } | null;
  lastCaptureId: number | null;
  lastMapId: number | null;
  /** The last ELF that was named, new or not. */
  lastFirmwareId: number | null;
  cancelled: boolean;
}

export const FILE_CHANNELS = {
  /** Begins a folder that the page has no path for, so that it is imported as a folder. */
  'uploads.makeFolder': answers<string>().to({ name: path }),
  /** Sends part of a file that the page has no path for. Without `path`, it begins a new one. */
  'uploads.append': answers<{ path: string }>().to({
    name: path,
    /** From `uploads.makeFolder`. `name` is then a path within it. */
    folder: path.optional(),
    path: path.optional(),
    base64: z.string().max(2 * MAX_UPLOAD_CHUNK_BYTES),
  }),
  'jobs.import': answers<ImportResult>().to({ paths: z.array(path).max(MAX_IMPORTED_PATHS) }),
  'jobs.importSamples': answers<ImportResult>().to({}),
  /** Brings crashes up to date with the library. Gives how many were analysed again. */
  'jobs.reanalyse': answers<number>().to({}),
};
