import { z } from 'zod';
import { id, path, shortText } from '../base/schemas.ts';
import type { CaptureList } from '../bench/captures/capture-list.ts';
import { answers } from './channel.ts';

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
