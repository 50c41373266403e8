import { z } from 'zod';
import type { Step } from '../base/steps.ts';
import type { Damage, Finding } from '../crash/flash/describe.ts';
import type { FlashBlob, FoundSnapshot, Span } from '../crash/flash/model.ts';
import type { Region, Sector } from '../crash/flash/picture.ts';
import { answers, path, shortText } from './channel.ts';
import type { Download } from './sharing.ts';

export interface FlashEvents {
  'flash.step': Step;
}

export const MAX_FLASH_READ_BYTES = 1 << 16;

export interface FlashOverview {
  name: string;
  size: number;
  regions: Region[];
  stores: Span[];
  blobs: FlashBlob[];
  snapshots: FoundSnapshot[];
  problems: string[];
}

export interface KeyRow {
  name: string;
  preview: string;
  /** Null if it is deleted. */
  size: number | null;
  versionCount: number;
  warning: string | null;
}

export interface StoreDetail {
  summary: string;
  findings: Finding[];
  sectorCount: number;
  keys: KeyRow[];
  damage: Damage[];
}

export interface VersionRow {
  transactionId: number;
  preview: string;
  value: Span | null;
  copies: Span[];
}

const count = z.int().nonnegative();
const texts = z.array(shortText).max(1000).optional();
const text = shortText.optional();

/** Every request names the image and its settings. The last scan is kept. */
const image = z.strictObject({
  path,
  settings: z.strictObject({
    magic: texts,
    checksum: text,
    sectorSize: text,
    offset: text,
    size: text,
    erased: text,
    blob: texts,
    blobChecksum: text,
  }),
});

export type ImageChoice = z.infer<typeof image>;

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
