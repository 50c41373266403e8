import { z } from 'zod';
import { answers } from './channel.ts';

/** A file that a service has made, and that waits for the page to save it. */
export interface Download {
  id: string;
  name: string;
  size: number;
}

export const SHARING_CHANNELS = {
  /** Part of a download, as Base64. The file is removed once its end has been read. */
  'sharing.readDownload': answers<string>().to({ id: z.uuid(), offset: z.int().nonnegative() }),
};
