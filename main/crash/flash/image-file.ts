import { statSync } from 'node:fs';
import { startsWith } from '../../../app/base/bytes.ts';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import type { FlashScan, FlashSettings } from '../../../app/crash/flash/model.ts';
import { MAX_IMAGE_BYTES, scanFlash, type OnScanStep } from '../../../app/crash/flash/scan.ts';
import { onFile, readBytesSync } from '../../base/read.ts';

const HEAD_BYTES = 256;

/** Flash programmers also save dumps as Intel HEX and the like, which must be converted first. */
function whyNotRaw(image: Uint8Array): string | undefined {
  if (image.length === 0) return 'The file is empty.';
  const convert = (kind: string, target: string): string =>
    `This is ${kind}, not a raw image. Convert it first: objcopy -I ${target} -O binary --gap-fill 0xff IN OUT`;
  const head = decodeText(image.subarray(0, HEAD_BYTES)).trimStart();
  if (/^:[\da-f]{10}/i.test(head)) return convert('Intel HEX', 'ihex');
  if (/^S[0-3][\da-f]{8}/i.test(head)) return convert('a file of S-records', 'srec');
  if (startsWith(image, 'UF2\n'))
    return 'This is a UF2 file, not a raw image. Convert it to a .bin first.';
  if (startsWith(image, 'PK\x03\x04') || startsWith(image, '\x1f\x8b\x08'))
    return 'This is a compressed archive. Unpack it first.';
  return undefined;
}

export function scanImage(
  name: string,
  image: Uint8Array,
  settings?: FlashSettings,
  onStep?: OnScanStep,
): FlashScan {
  return naming(name, () => {
    const why = whyNotRaw(image);
    if (why) throw new SnoutError('INVALID_ARGUMENT', why);
    return scanFlash(image, settings, onStep);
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
