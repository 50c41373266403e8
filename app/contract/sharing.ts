import { z } from 'zod';
import type { ProgressStep } from '../base/steps.ts';
import { selection, type BundleContents, type Download } from '../crash/sharing/selection.ts';
import { answers } from './channel.ts';

/** The page makes it up, to follow or cancel an export. */
const ticket = z.uuid();

export const SHARING_CHANNELS = {
  'sharing.html': answers<Download>().to({ selection }),
  'sharing.bundle': answers<{ download: Download; contents: BundleContents }>().to({
    selection,
    ticket,
  }),
  'sharing.progress': answers<ProgressStep | null>().to({
    ticket,
  }),
  'sharing.cancel': answers().to({ ticket }),
  /** Part of a download, as Base64. The file is removed once its end has been read. */
  'sharing.readDownload': answers<string>().to({ id: z.uuid(), offset: z.int().nonnegative() }),
};
