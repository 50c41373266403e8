import { statSync } from 'node:fs';
import { looksLikeText } from '../../../app/base/text-encoding.ts';
import { isCapture } from '../../../app/base/file-kinds/capture.ts';
import { isCrc } from '../../../app/crash/flash/checksums.ts';
import { isFilled } from '../../../app/crash/flash/erased.ts';
import type { FlashScan, KeyStore } from '../../../app/crash/flash/model.ts';
import { MAX_IMAGE_BYTES, scanFlash } from '../../../app/crash/flash/scan.ts';
import { onFile } from '../../base/read.ts';

const BLANK_BYTES = 16;
/** Dumps come in whole sectors. */
const SIZE_STEP = 256;

export const isWholeSectors = (size: number): boolean => size % SIZE_STEP === 0;

/** Whether the file's beginning has a run of this erased value. */
export function hasErasedRun(head: Uint8Array, erased = 0xff): boolean {
  for (let at = 0; at + BLANK_BYTES <= Math.min(head.length, 4096); at += BLANK_BYTES)
    if (isFilled(head, erased, at, at + BLANK_BYTES)) return true;
  return false;
}

/** Erased flash has no control characters, and so passes for text. */
const isText = (head: Uint8Array): boolean =>
  !hasErasedRun(head) && !hasErasedRun(head, 0) && looksLikeText(head);

/** Whether a large file is worth reading whole. */
export const mayBeImage = (path: string, head: Uint8Array): boolean =>
  !isText(head) && !isCapture(head) && onFile(path, () => statSync(path)).size <= MAX_IMAGE_BYTES;

/** The user did not say that this file is a flash image, so it needs clear signs of being one. */
export function scanIfImage(bytes: Uint8Array): FlashScan | undefined {
  if (isCapture(bytes)) return undefined;
  const scan = scanFlash(bytes);
  const isWhole = isWholeSectors(bytes.length);
  // A recording of a device may carry a file that holds entries, but seldom in whole sectors.
  const isConvincing = ({ formats, offset }: KeyStore): boolean =>
    isWhole || (offset % SIZE_STEP === 0 && formats.some(({ checksum }) => isCrc(checksum.value)));
  return scan.stores.some(isConvincing) || (isWhole && scan.snapshots.length > 0)
    ? scan
    : undefined;
}
