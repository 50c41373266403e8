import { summariseSnapshot, type CrashSummary } from '../../../app/crash/analysis/summary.ts';
import { storedFormOf } from '../../../app/crash/formats/list.ts';
import type { FirmwareCatalog } from '../../../app/firmware/catalog.ts';

/** Only `newCrash` makes one, so that the same crash in any wrapping has the same bytes. */
export interface NewCrash {
  bytes: Uint8Array;
  /** The bytes as they came. An earlier version of Snout may have stored these instead. */
  received: Uint8Array;
  source: string;
  summary: CrashSummary;
}

/** `received` is what `readCrash` takes. `device` is the one that printed it, if that is known. */
export function newCrash(
  received: Uint8Array,
  source: string,
  catalog: FirmwareCatalog,
  device?: string,
): NewCrash {
  const bytes = storedFormOf(received);
  return { bytes, received, source, summary: summariseSnapshot(bytes, catalog, device) };
}
