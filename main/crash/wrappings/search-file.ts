// What a file holds, when its first bytes do not settle that: a flash dump, RAM, firmware or a log.
import { isHexRecords } from '../../../app/base/codecs/hex-records.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { isCapture } from '../../../app/base/file-kinds/capture.ts';
import { looksLikeText } from '../../../app/base/text-encoding.ts';
import { imageOfRecords } from '../../../app/crash/flash/hex-image.ts';
import { bytesOf } from '../../../app/crash/flash/keys.ts';
import type { FlashScan } from '../../../app/crash/flash/model.ts';
import { readCrash } from '../../../app/crash/formats/list.ts';
import { isArchive } from '../../../app/crash/wrappings/archive-kind.ts';
import {
  locateInLog,
  MAX_WHOLE_TEXT_BYTES,
  type FoundCrash,
} from '../../../app/crash/wrappings/find-crashes.ts';
import { heldSnapshotIn } from '../../../app/crash/wrappings/held-snapshot.ts';
import type { Crash } from '../../../app/crash/model/crash.ts';
import { isElf } from '../../../app/firmware/elf/elf-file.ts';
import { elfIsNeeded, firmwareImageKind } from '../../../app/firmware/elf/firmware-image.ts';
import { hasErasedRun, scanIfImage } from '../flash/recognise.ts';

export interface FileContents {
  found: FoundCrash[];
  isFlashImage?: boolean;
  /** Why the file is no crash, if none was found. */
  why?: string;
  /** What it is instead, if that is known. */
  instead?: 'firmware' | 'flash';
}

/** A string is why the bytes are no crash. */
function tryToRead(bytes: Uint8Array): Crash | string {
  try {
    return readCrash(bytes);
  } catch (error) {
    if (!(error instanceof SnoutError) || error.status !== 'INVALID_ARGUMENT') throw error;
    return error.message;
  }
}

const inImage = ({ image, snapshots }: FlashScan): FoundCrash[] =>
  snapshots.map((one) => ({ bytes: bytesOf(image, one).slice(), place: `#${one.name}` }));

function asFirmware(file: Uint8Array): FileContents | undefined {
  const kind = firmwareImageKind(file);
  return kind ? { found: [], why: elfIsNeeded(kind), instead: 'firmware' } : undefined;
}

function searchRecords(file: Uint8Array, found: FoundCrash[], isNamed: boolean): FileContents {
  const { image, problems } = imageOfRecords(file);
  const scan = image.length > 0 ? scanIfImage(image) : undefined;
  if (scan)
    return {
      found: inImage(scan).map((one, i) => ({ ...one, warning: problems[i] })),
      isFlashImage: true,
    };
  const firmware = asFirmware(file);
  if (firmware) return firmware;
  if (found.some(({ isHeld }) => isHeld)) return { found };
  const isErased = (start: number): boolean => hasErasedRun(image.subarray(start, start + 16));
  if (isErased(image.length >> 1) && isErased(image.length - 16) && image.length > 4096)
    return {
      found: [],
      why: 'This looks like a flash dump, and holds no crash.',
      instead: 'flash',
    };
  // A build folder has many of these that are neither.
  return isNamed ? { found } : { found: [], why: 'Hex records are read as RAM only when named.' };
}

/** A serial log may begin with much noise, or have frames between its lines. */
const isMostlyText = (file: Uint8Array): boolean =>
  file.length <= MAX_WHOLE_TEXT_BYTES &&
  file.reduce((count, byte) => count + Number(byte >= 0x20 && byte < 0x7f), 0) > file.length / 2;

const MAX_LENGTH_BYTES = 4;

/** Whether the file is one binary crash, with at most a length before it and padding behind. */
export function isOneCrash(file: Uint8Array, [only, ...more]: FoundCrash[]): boolean {
  if (!only || more.length > 0 || only.bytes.buffer !== file.buffer) return false;
  return (
    only.bytes.byteOffset - file.byteOffset <= MAX_LENGTH_BYTES &&
    !only.warning &&
    !isHexRecords(file)
  );
}

/** `found` is what `locateCrashes` gave. `isNamed` if the user named this file, and not its folder. */
export function searchFile(file: Uint8Array, found: FoundCrash[], isNamed: boolean): FileContents {
  if (isHexRecords(file)) return searchRecords(file, found, isNamed);
  if (found.some(({ bytes, logged }) => logged ?? isArchive(bytes))) return { found };
  const first = tryToRead(found[0]?.bytes ?? file);
  const isWhole = found.length === 0 || found[0]!.bytes.length === file.length;
  const own =
    typeof first === 'string'
      ? found.slice(1)
      : found.length > 0
        ? found
        : [{ bytes: file, place: '' }];

  // An image may begin like a damaged snapshot, and a damaged snapshot may hold a piece of flash.
  const isSound = typeof first !== 'string' && first.problems.length === 0;
  const isText = looksLikeText(file) && !hasErasedRun(file);
  const isSpelled = own.length > 0 && own[0]!.bytes.buffer !== file.buffer;
  const isSettled = file.length === 0 || isSpelled || (isSound && isOneCrash(file, own));
  const scan = isSettled ? undefined : scanIfImage(file);
  if (scan && (isWhole || scan.stores.length > 0 || scan.snapshots.length >= own.length)) {
    const isCrashToo =
      typeof first !== 'string' &&
      isWhole &&
      first.cores[0]!.build.id &&
      !scan.snapshots.some(({ offset }) => offset === 0);
    return { found: [...(isCrashToo ? own : []), ...inImage(scan)], isFlashImage: true };
  }
  if (own.length > 0) return { found: own };

  const held = isCapture(file) ? undefined : heldSnapshotIn(file);
  if (held) return { found: [{ bytes: held, place: '', isHeld: true }] };
  const firmware = isText || isElf(file) ? undefined : asFirmware(file);
  if (firmware) return firmware;
  const isNoisyLog = !looksLikeText(file) && !isCapture(file) && isMostlyText(file);
  return { found: isNoisyLog ? locateInLog(file) : [], why: first as string };
}
