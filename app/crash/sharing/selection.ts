import { z } from 'zod';
import { id } from '../../base/schemas.ts';

/** A file that a service has made, and that waits for the page to save it. */
export interface Download {
  id: string;
  name: string;
  size: number;
}

export interface BundleContents {
  crashes: number;
  notes: number;
  /** The names of its firmware, token databases and .proto files. */
  files: string[];
  /** Builds that its crashes name, and that the library lacks. */
  missingBuilds: string[];
}

export const selection = z.strictObject({
  of: z.enum(['crashes', 'groups']),
  ids: z.array(id).min(1).max(100_000),
  withNotes: z.boolean(),
  /** In a page: the lines around the fault. */
  withSource: z.boolean(),
  /** In a page: the values of locals and globals. */
  withVariables: z.boolean(),
  /** In a bundle. */
  withFirmware: z.boolean(),
});

export type ExportSelection = z.infer<typeof selection>;
