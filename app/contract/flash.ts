import { z } from 'zod';
import { shortText } from '../base/schemas.ts';
import {
  image,
  MAX_FLASH_READ_BYTES,
  type FlashOverview,
  type StoreDetail,
  type VersionRow,
} from '../crash/flash/overview.ts';
import type { Sector } from '../crash/flash/picture.ts';
import type { Download } from '../crash/sharing/selection.ts';
import { answers } from './channel.ts';

const count = z.int().nonnegative();

export const FLASH_CHANNELS = {
  /** Gives its path, and stores the firmware that its crash needs. */
  'flash.sample': answers<string>().to({}),
  'flash.overview': answers<FlashOverview>().to({ image }),
  'flash.store': answers<StoreDetail>().to({ image, store: count }),
  'flash.sectors': answers<Sector[]>().to({
    image,
    store: count,
    first: count,
    limit: count.max(256),
  }),
  /** The newest first. */
  'flash.versions': answers<{ key: string; versions: VersionRow[] }>().to({
    image,
    store: count,
    key: shortText,
    first: count,
    limit: count.max(1000),
  }),
  'flash.read': answers<{ offset: number; hex: string }>().to({
    image,
    offset: count,
    size: count.max(MAX_FLASH_READ_BYTES),
  }),
  'flash.save': answers<Download>().to({ image, offset: count, size: count, name: shortText }),
  /** Every blob and snapshot, in one zip file. */
  'flash.saveAll': answers<Download>().to({ image }),
  /** Stores one of the image's snapshots. */
  'flash.triage': answers<{ crashId: number; groupId: number }>().to({ image, snapshot: count }),
};
