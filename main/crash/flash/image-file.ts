import { statSync } from 'node:fs';
import { startsWith } from '../../../app/base/bytes.ts';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { isHexRecords } from '../../../app/base/codecs/hex-records.ts';
import { imageOfRecords } from '../../../app/crash/flash/hex-image.ts';
import type { FlashScan, FlashSettings } from '../../../app/crash/flash/model.ts';
import { MAX_IMAGE_BYTES, scanFlash, type OnScanStep } from '../../../app/crash/flash/scan.ts';
import { onFile, readBytesSync } from '../../base/read.ts';

function whyNoDump(image: Uint8Array): string | undefined {
  if (image.length === 0) return 'The file is empty.';
  if (startsWith(image, 'UF2\n'))
    return 'This is a UF2 file, not a raw image. Convert it to a .bin first.';
  if (startsWith(image, 'PK\x03\x04') || startsWith(image, '\x1f\x8b\x08'))
    return 'This is a compressed archive. Unpack it first.';
  return undefined;
}

/** The file is a raw image, Intel HEX or S-records. */
export function scanImage(
  name: string,
  file: Uint8Array,
  settings?: FlashSettings,
  onStep?: OnScanStep,
): FlashScan {
  return naming(name, () => {
    const { image, problems } = isHexRecords(file)
      ? imageOfRecords(file)
      : { image: file, problems: [] };
    const why = whyNoDump(image);
    if (why) throw new SnoutError('INVALID_ARGUMENT', why);
    const scan = scanFlash(image, settings, onStep);
    return { ...scan, problems: [...problems, ...scan.problems] };
  });
}

export function readImage(path: string): Uint8Array {
  if (onFile(path, () => statSync(path)).size > MAX_IMAGE_BYTES)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${path}: This is larger than the limit of ${MAX_IMAGE_BYTES >> 20} MiB for a flash image. Cut out the part that holds the store.`,
    );
  return readBytesSync(path);
}
