import { SnoutError, toFailure, type Failure } from '../../../app/base/error.ts';
import type { DeviceFile, RequestOptions } from '../../../app/bench/wire/device-client.ts';
import { describeStacks, nameMetrics, type StackUsage } from '../../../app/bench/wire/reports.ts';
import type { TransferOptions } from '../../../app/bench/wire/transfer/transfer.ts';
import type { MetricReport } from '../../../app/crash/analysis/report.ts';
import type { TokenSource } from '../../../app/firmware/tokens/database.ts';
import type { AddedCrash } from '../../crash/triage/crashes.ts';
import { newCrash } from '../../crash/triage/new-crash.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import type { LiveDevice } from './live-device.ts';

export type DeviceRequestOptions = RequestOptions & TransferOptions;

/** A path on the device, or the resource id of a transfer. */
export type RemoteFile = string | number;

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

/** What a user can ask of a connected device, from the window or from the command line. */
export class DeviceRequests {
  constructor(private readonly live: Pick<LiveDevice, 'client' | 'state'>) {}

  async threads(tokens: TokenSource, options?: RequestOptions): Promise<StackUsage[]> {
    return describeStacks(await this.live.client.threads(undefined, options), tokens);
  }

  async metrics(tokens: TokenSource, options?: RequestOptions): Promise<MetricReport[]> {
    return nameMetrics(await this.live.client.metrics(options), tokens);
  }

  async pull(remote: RemoteFile, options: DeviceRequestOptions): Promise<Uint8Array> {
    return this.live.client.readFile(await this.find(remote, options), options);
  }

  async push(remote: RemoteFile, bytes: Uint8Array, options: DeviceRequestOptions): Promise<void> {
    const { id } = await this.find(remote, options);
    await this.live.client.transfers.write(id, bytes, options);
  }

  /**
   * Stores the snapshots that a device holds; one that is stored already counts once. To delete one
   * later, fetch again with `remove`: by then the device may hold a newer crash under the same path.
   */
  async fetchCrashes(triage: Triage, options: FetchOptions = {}): Promise<FetchedCrash[]> {
    const { client, state } = this.live;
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
        result.stored = storeCrash(triage, bytes, `${state.name}:${file.path}`);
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

  /** Takes a snapshot of the running device, and stores it among the crashes. */
  async snapshot(
    triage: Triage,
    options?: RequestOptions,
  ): Promise<{ bytes: Uint8Array; stored: AddedCrash }> {
    const { client, state } = this.live;
    const bytes = await client.snapshot(options);
    return { bytes, stored: storeCrash(triage, bytes, `${state.name}:live snapshot`) };
  }

  private async find(remote: RemoteFile, options: RequestOptions): Promise<DeviceFile> {
    if (typeof remote === 'string') return this.live.client.findFile(remote, options);
    return { path: String(remote), id: remote, size: null, readable: null, writable: null };
  }
}

function storeCrash(triage: Triage, bytes: Uint8Array, source: string): AddedCrash {
  const { revision, catalog } = triage.library.catalog();
  return triage.crashes.add([newCrash(bytes, source, catalog)], revision)[0]!;
}
