import { z } from 'zod';
import type { Step } from '../base/steps.ts';
import { answers, id } from './channel.ts';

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

const selection = z.strictObject({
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

export type Selection = z.infer<typeof selection>;

/** The page makes it up, to follow or cancel an export. */
const ticket = z.uuid();

export const SHARING_CHANNELS = {
  'sharing.html': answers<Download>().to({ selection }),
  'sharing.bundle': answers<{ download: Download; contents: BundleContents }>().to({
    selection,
    ticket,
  }),
  'sharing.progress': answers<Step | null>().to({
    ticket,
  }),
  'sharing.cancel': answers().to({ ticket }),
  /** Part of a download, as Base64. The file is removed once its end has been read. */
  'sharing.readDownload': answers<string>().to({ id: z.uuid(), offset: z.int().nonnegative() }),
};
