import { naming, SnoutError } from '../../../app/base/error.ts';
import type { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import { bytesOf } from '../../../app/crash/flash/keys.ts';
import type { FlashScan, FoundSnapshot } from '../../../app/crash/flash/model.ts';
import type { AddedCrash, Crashes, NewCrash } from '../triage/crashes.ts';
import { newCrash } from '../triage/new-crash.ts';
import type { Library } from '../../firmware/library/library.ts';
import { scanIfImage } from './recognise.ts';

/** Each crash's source is the image's path, then `#` and the name of its blob or key. */
function crashesInImage(
  scan: FlashScan,
  snapshots: FoundSnapshot[],
  imageSource: string,
  catalog: FirmwareCatalog,
): NewCrash[] {
  return snapshots.map((found) => {
    const bytes = bytesOf(scan.image, found).slice();
    const source = `${imageSource}#${found.name}`;
    return naming(source, () => newCrash(bytes, source, catalog));
  });
}

/**
 * Gives the file itself if it is a snapshot, or the snapshots in it if it is a flash image. For any
 * other file, it gives the reason as a string.
 */
export function crashesInFile(
  bytes: Uint8Array,
  source: string,
  catalog: FirmwareCatalog,
): { crashes: NewCrash[]; isFlashImage: boolean } | string {
  let whole: NewCrash | string;
  try {
    whole = newCrash(bytes, source, catalog);
  } catch (error) {
    if (!(error instanceof SnoutError) || error.status !== 'INVALID_ARGUMENT') throw error;
    whole = error.message;
  }
  // An image may begin like a damaged snapshot, and a damaged snapshot may hold a piece of flash.
  const crash = typeof whole === 'string' ? undefined : whole;
  const scan = crash?.summary.problems.length === 0 ? undefined : scanIfImage(bytes);
  if (!scan) return typeof whole === 'string' ? whole : { crashes: [whole], isFlashImage: false };
  const found = crashesInImage(scan, scan.snapshots, source, catalog);
  const isSnapshotToo =
    crash?.summary.buildId && !scan.snapshots.some(({ offset }) => offset === 0);
  return { crashes: isSnapshotToo ? [crash, ...found] : found, isFlashImage: true };
}

export function storeSnapshots(
  { library, crashes }: { library: Library; crashes: Crashes },
  scan: FlashScan,
  snapshots: FoundSnapshot[],
  imageSource: string,
): AddedCrash[] {
  const { revision, catalog } = library.catalog();
  return crashes.add(crashesInImage(scan, snapshots, imageSource, catalog), revision);
}
