// The parts of a scanned flash image, in the shapes that the Flash view shows.
import { zipSync } from 'fflate';
import { SnoutError } from '../../../app/base/error.ts';
import { numbered } from '../../../app/base/file-name.ts';
import {
  damageIn,
  findingsOf,
  MAX_COPIES_LISTED,
  MAX_DAMAGE_LISTED,
  preview,
  summarise,
  warningOf,
} from '../../../app/crash/flash/describe.ts';
import { recoveredFiles } from '../../../app/crash/flash/files.ts';
import { bytesOf, versionsOf } from '../../../app/crash/flash/keys.ts';
import type { FlashScan, FlashSpan } from '../../../app/crash/flash/model.ts';
import { regionsOf, sectorCount } from '../../../app/crash/flash/picture.ts';
import type { FlashOverview, StoreDetail, VersionRow } from '../../../app/crash/flash/overview.ts';

const spanOf = ({ offset, size }: FlashSpan): FlashSpan => ({ offset, size });

export function pick<Item>(item: Item | undefined, what: string): Item {
  if (item !== undefined) return item;
  throw new SnoutError(
    'NOT_FOUND',
    `The image has no such ${what}. It may have changed; open it again.`,
  );
}

export function overviewOf(scan: FlashScan, name: string): FlashOverview {
  const { blobs, snapshots, problems } = scan;
  return {
    name,
    size: scan.image.length,
    regions: regionsOf(scan),
    stores: scan.stores.map(spanOf),
    blobs,
    snapshots,
    problems,
  };
}

export function storeDetail(scan: FlashScan, index: number): StoreDetail {
  const store = pick(scan.stores[index], 'store');
  return {
    summary: summarise(store),
    findings: findingsOf(scan, store),
    sectorCount: sectorCount(store),
    damage: damageIn(store).slice(0, MAX_DAMAGE_LISTED),
    keys: store.keys.map((key) => ({
      name: key.name,
      preview: preview(scan.image, key.current.value),
      size: key.current.value?.size ?? null,
      versionCount: key.versionCount,
      warning: warningOf(key),
    })),
  };
}

/** The versions of a key, the newest first. */
export function versionRows(
  scan: FlashScan,
  store: number,
  key: string,
  first: number,
  limit: number,
): VersionRow[] {
  const found = pick(
    scan.stores[store]?.keys.find(({ name }) => name === key),
    'key',
  );
  return versionsOf(scan.image, found, first, limit).map(({ transactionId, value, copies }) => ({
    transactionId,
    value,
    preview: preview(scan.image, value),
    copies: copies.slice(0, MAX_COPIES_LISTED).map(spanOf),
  }));
}

export function zipOfBlobs(scan: FlashScan): Uint8Array {
  const files = new Map<string, Uint8Array>();
  for (const file of recoveredFiles(scan)) {
    let number = 1;
    while (files.has(`blobs/${numbered(file.name, number)}`)) number++;
    files.set(`blobs/${numbered(file.name, number)}`, bytesOf(scan.image, file));
  }
  return zipSync(Object.fromEntries(files), { level: 0 });
}
