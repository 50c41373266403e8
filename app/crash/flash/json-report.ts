// What `snout flash --json` prints. Offsets are "0x…" strings that count from the image's start.
import { hex } from '../../base/address.ts';
import { toHex } from '../../base/bytes.ts';
import {
  damagedCount,
  damageIn,
  intactCount,
  MAX_COPIES_LISTED,
  MAX_DAMAGE_LISTED,
  warningOf,
} from './describe.ts';
import { bytesOf, namedKeys, versionsOf } from './keys.ts';
import type { FlashBlob, FlashScan, KeyStore, KeyVersion } from './model.ts';

export interface JsonOptions {
  /** How many older values of each key to list. */
  older: number;
  sha256: (bytes: Uint8Array) => string;
}

function describeStore(store: KeyStore): object {
  return {
    offset: hex(store.offset),
    size: store.size,
    formats: store.formats.map(({ magic, checksum }) => ({
      magic: { ...magic, value: hex(magic.value, 8) },
      checksum,
    })),
    sectorSize: store.sectorSize,
    alignment: store.alignment,
    redundancy: store.redundancy,
    validEntries: intactCount(store),
    damagedEntries: damagedCount(store),
    isCut: store.isCut,
    damage: damageIn(store)
      .slice(0, MAX_DAMAGE_LISTED)
      .map((damage) => ({ ...damage, offset: hex(damage.offset) })),
  };
}

function describeBlob({ image }: FlashScan, blob: FlashBlob, { sha256 }: JsonOptions): object {
  const { offset, size, state, storedChecksum, ...rest } = blob;
  const hash =
    offset || size === 0 ? sha256(bytesOf(image, { offset: offset?.value ?? 0, size })) : null;
  const isCurrent = state === 'ok' || state === 'unverified';
  return {
    ...rest,
    state,
    size,
    sha256: isCurrent ? hash : null,
    recoveredSha256: isCurrent ? null : hash,
    storedChecksum: hex(storedChecksum, 8),
    offset: offset && hex(offset.value),
    certainty: offset?.certainty ?? null,
    why: offset?.why ?? null,
  };
}

export function jsonReport(scan: FlashScan, options: JsonOptions): object {
  const describeVersion = ({ value, transactionId, copies }: KeyVersion): object => ({
    valueHex: value && toHex(bytesOf(scan.image, value)),
    transactionId,
    offsets: copies.slice(0, MAX_COPIES_LISTED).map(({ offset }) => hex(offset)),
  });
  const keysThatAre = (state: 'live' | 'deleted'): object =>
    Object.fromEntries(
      namedKeys(scan.stores)
        .filter(({ key }) => (key.current.value ? 'live' : 'deleted') === state)
        .map(({ name, store, key }) => [
          name,
          {
            ...describeVersion(key.current),
            store,
            warning: warningOf(key),
            olderCount: key.versionCount - 1,
            older: versionsOf(scan.image, key, 1, options.older).map(describeVersion),
          },
        ]),
    );
  return {
    size: scan.image.length,
    erased: { ...scan.erased, value: hex(scan.erased.value, 2) },
    stores: scan.stores.map(describeStore),
    keys: keysThatAre('live'),
    deletedKeys: keysThatAre('deleted'),
    blobs: scan.blobs.map((blob) => describeBlob(scan, blob, options)),
    snapshots: scan.snapshots.map((found) => ({ ...found, offset: hex(found.offset) })),
    problems: scan.problems,
  };
}
