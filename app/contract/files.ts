import { z } from 'zod';
import { path } from '../base/schemas.ts';
import type { ImportResult } from '../import/import-result.ts';
import { answers } from './channel.ts';

const MAX_IMPORTED_PATHS = 200_000;
export const MAX_UPLOAD_CHUNK_BYTES = 4 << 20;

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
  /** Stores a file as an image of RAM. An empty address is guessed, and the registers may be empty. */
  'jobs.importRam': answers<ImportResult>().to({
    path,
    address: z
      .string()
      .max(40)
      .regex(/^[^@/\\]*$/),
    registers: z.string().max(1 << 20),
    /** A file that holds the registers, in place of their text. */
    registersPath: path.optional(),
  }),
  'jobs.importSamples': answers<ImportResult>().to({}),
  /** Brings crashes up to date with the library. Gives how many were analysed again. */
  'jobs.reanalyse': answers<number>().to({}),
};
