import { naming } from '../../../app/base/error.ts';
import type { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import { bytesOf } from '../../../app/crash/flash/keys.ts';
import type { FlashScan, FoundSnapshot } from '../../../app/crash/flash/model.ts';
import type { AddedCrash, Crashes, NewCrash } from '../triage/crashes.ts';
import { newCrash } from '../triage/new-crash.ts';
import type { Library } from '../../firmware/library/library.ts';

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

export function storeSnapshots(
  { library, crashes }: { library: Library; crashes: Crashes },
  scan: FlashScan,
  snapshots: FoundSnapshot[],
  imageSource: string,
): AddedCrash[] {
  const { revision, catalog } = library.catalog();
  return crashes.add(crashesInImage(scan, snapshots, imageSource, catalog), revision);
}
