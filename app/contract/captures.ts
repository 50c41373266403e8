import { z } from 'zod';
import { answers, id, path, shortText } from './channel.ts';

export interface CaptureRow {
  id: number;
  /** Its devices, or the file that it was imported from. */
  name: string;
  startedAt: string;
  size: number;
  isRecording: boolean;
  isImported: boolean;
}

export interface CaptureList {
  captures: CaptureRow[];
  keepMegabytes: number;
}

export const CAPTURE_CHANNELS = {
  'captures.list': answers<CaptureList>().to({}),
  'captures.keep': answers().to({ megabytes: z.int().min(1).max(1e9) }),
  'captures.remove': answers().to({ id }),
  /** The names that `captures.export` takes as `device`. */
  'captures.devices': answers<string[]>().to({ id }),
  /** Never replaces a file. Gives the path that was written. */
  'captures.export': answers<string>().to({
    id,
    path,
    raw: z.boolean(),
    device: shortText.optional(),
  }),
};
