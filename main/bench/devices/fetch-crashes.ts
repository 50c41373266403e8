import { SnoutError, toFailure, type Failure } from '../../../app/base/error.ts';
import { summariseSnapshot } from '../../../app/crash/analysis/summary.ts';
import type {
  DeviceClient,
  DeviceFile,
  RequestOptions,
} from '../../../app/bench/wire/device-client.ts';
import type { TransferOptions } from '../../../app/bench/wire/transfer/transfer.ts';
import type { AddedCrash } from '../../crash/triage/crashes.ts';
import type { Triage } from '../../crash/triage/triage.ts';

export interface FetchOptions extends RequestOptions, Omit<TransferOptions, 'offset'> {
  /** Deletes each from the device, once the store has it on disk. */
  remove?: boolean;
}

export interface FetchedCrash {
  path: string;
  /** Null if it could not be stored. */
  stored: AddedCrash | null;
  deleted: boolean;
  failure: Failure | null;
}

function store(triage: Triage, bytes: Uint8Array, source: string): AddedCrash {
  const { revision, knowledge } = triage.library.knowledge();
  return triage.crashes.add(
    [{ bytes, source, summary: summariseSnapshot(bytes, knowledge) }],
    revision,
  )[0]!;
}

/**
 * Stores the snapshots that a device holds; one that is stored already counts once. To delete one
 * later, fetch again with `remove`: by then the device may hold a newer crash under the same path.
 */
export async function fetchCrashes(
  client: DeviceClient,
  deviceName: string,
  triage: Triage,
  options: FetchOptions = {},
): Promise<FetchedCrash[]> {
  const fetchOne = async (file: DeviceFile): Promise<FetchedCrash> => {
    const result: FetchedCrash = { path: file.path, stored: null, deleted: false, failure: null };
    try {
      const bytes = await client.readFile(file, options);
      if (bytes.length < (file.size ?? 0)) {
        throw new SnoutError(
          'DATA_LOSS',
          `The device sent ${bytes.length} of the ${file.size} bytes that it listed.`,
        );
      }
      result.stored = store(triage, bytes, `${deviceName}:${file.path}`);
      if (options.remove) await client.deleteFile(file.path, options);
      return { ...result, deleted: options.remove ?? false };
    } catch (error) {
      return { ...result, failure: toFailure(error) };
    }
  };
  const results: FetchedCrash[] = [];
  for (const file of await client.crashes(options)) results.push(await fetchOne(file));
  return results;
}
