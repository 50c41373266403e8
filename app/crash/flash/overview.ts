import { z } from 'zod';
import { path, shortText } from '../../base/schemas.ts';
import type { ProgressStep } from '../../base/steps.ts';
import type { FlashDamage, FlashFinding } from './describe.ts';
import type { FlashBlob, FoundSnapshot, FlashSpan } from './model.ts';
import type { FlashRegion } from './picture.ts';

export interface FlashEvents {
  'flash.step': ProgressStep;
}

export const MAX_FLASH_READ_BYTES = 1 << 16;

export interface FlashOverview {
  name: string;
  size: number;
  regions: FlashRegion[];
  stores: FlashSpan[];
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
  findings: FlashFinding[];
  sectorCount: number;
  keys: KeyRow[];
  damage: FlashDamage[];
}

export interface VersionRow {
  transactionId: number;
  preview: string;
  value: FlashSpan | null;
  copies: FlashSpan[];
}
const texts = z.array(shortText).max(1000).optional();
const text = shortText.optional();

/** Every request names the image and its settings. The last scan is kept. */
export const image = z.strictObject({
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
