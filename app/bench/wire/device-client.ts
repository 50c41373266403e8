import { concatBytes, encodeUtf8 } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { Timer } from '../../base/timer.ts';
import { MAX_SEVEN_BIT_ADDRESS } from '../../base/address.ts';
import type { Message, MessageSchema, Metric, Thread } from '../../crash/formats/pigweed/schema.ts';
import { decodeMessage, encodeMessage } from './messages.ts';
import { METHODS, type Method, type TypedMethod } from './methods.ts';
import type { RestartSign } from './restart-signs.ts';
import { DeviceError, type RpcClient } from './rpc-client.ts';
import { TransferClient } from './transfer/client.ts';
import type { TransferOptions } from './transfer/transfer.ts';

export const DEFAULT_TIMEOUT_MS = 5000;
/** Of one listing of threads, metrics or files. */
export const MAX_LIST_MESSAGES = 100_000;
const MAX_LIST_ATTEMPTS = 3;
/** By then a device that was asked to restart has usually done so. */
const RESTART_MS = 500;

export const isCrashPath = (path: string): boolean => path.startsWith('/snapshots/crash_');

export interface RequestOptions {
  /** The wait for each answer. 5000 by default. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

export interface DeviceFile {
  path: string;
  /** The transfer resource. */
  id: number;
  size: number | null;
  readable: boolean | null;
  writable: boolean | null;
}

export interface I2cRegisterAddress {
  bus: number;
  address: number;
  /** Up to 4 bytes, in bus order. */
  register: Uint8Array;
}

const isDeviceError = (error: unknown, status: string, origin: DeviceError['origin']): boolean =>
  error instanceof DeviceError && error.status === status && error.origin === origin;

function decodeAnswer<S extends MessageSchema>(
  method: TypedMethod<MessageSchema, S>,
  payload: Uint8Array,
): Message<S> {
  const message = decodeMessage(method.response, payload);
  if (!message)
    throw new DeviceError('DATA_LOSS', `${method.name}: The device's answer cannot be read.`);
  return message;
}

function i2cFields({
  bus,
  address,
  register,
}: I2cRegisterAddress): Message<typeof METHODS.i2cWrite.request> {
  if (!Number.isInteger(address) || address < 0) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `An I2C address is a whole number from 0 to ${MAX_SEVEN_BIT_ADDRESS}.`,
    );
  }
  // Clamped, because the encoder would wrap a larger one into range, past the guard.
  const targetAddress = Math.min(address, 0xffffffff);
  return {
    busIndex: bus || undefined,
    targetAddress,
    registerAddress: register.length > 0 ? register : undefined,
  };
}

/** The services of a stock device. Any may be missing, which is a DeviceError with NOT_FOUND. */
export class DeviceClient {
  readonly transfers: TransferClient;
  private readonly restartWaiters = new Set<() => void>();

  constructor(
    readonly rpc: RpcClient,
    private readonly onRestartAsked: () => void = () => {},
  ) {
    this.transfers = new TransferClient(rpc);
  }

  async echo(text: string, options?: RequestOptions): Promise<string> {
    return (await this.ask(METHODS.echo, { msg: text || undefined }, options)).msg ?? '';
  }

  /** Every thread, or the one of this name. `describeStacks` makes them readable. */
  async threads(name?: string, options?: RequestOptions): Promise<Thread[]> {
    const answers = await this.list(
      METHODS.threads,
      { name: name ? encodeUtf8(name) : undefined },
      options,
    );
    return answers.flatMap(({ threads = [] }) => threads);
  }

  /** `nameMetrics` makes them readable. */
  async metrics(options?: RequestOptions): Promise<Metric[]> {
    try {
      return (await this.list(METHODS.getMetrics, {}, options)).flatMap(
        ({ metrics = [] }) => metrics,
      );
    } catch (error) {
      if (!isDeviceError(error, 'NOT_FOUND', 'server')) throw error;
      return this.walkMetrics(options);
    }
  }

  async walkMetrics(options?: RequestOptions): Promise<Metric[]> {
    const found: Metric[] = [];
    const cursors = new Set<bigint | undefined>();
    for (
      let cursor: bigint | undefined;
      !cursors.has(cursor) && cursors.size < MAX_LIST_MESSAGES;
    ) {
      cursors.add(cursor);
      const page = await this.ask(METHODS.walkMetrics, { cursor }, options);
      found.push(...(page.metrics ?? []));
      if (page.done) return found;
      cursor = page.cursor;
    }
    throw new DeviceError(
      'INTERNAL',
      `${METHODS.walkMetrics.name}: The device's list does not end.`,
    );
  }

  async files(options?: RequestOptions): Promise<DeviceFile[]> {
    const paths = (await this.list(METHODS.list, {}, options)).flatMap(({ paths = [] }) => paths);
    return paths.map(({ path = '', fileId = 0, sizeBytes, permissions }) => ({
      path,
      id: fileId,
      size: sizeBytes ?? null,
      readable: permissions === undefined ? null : (permissions & 1) !== 0,
      writable: permissions === undefined ? null : (permissions & 2) !== 0,
    }));
  }

  async findFile(path: string, options?: RequestOptions): Promise<DeviceFile> {
    const file = (await this.files(options)).find((listed) => listed.path === path);
    if (!file) throw noSuchFile(path);
    return file;
  }

  /** Its listed size serves as the total of the progress. */
  readFile({ id, size }: DeviceFile, options: TransferOptions = {}): Promise<Uint8Array> {
    const listed = size === null ? null : size - (options.offset ?? 0);
    return this.transfers.read(id, {
      ...options,
      onProgress: (bytes, total) => options.onProgress?.(bytes, total ?? listed),
    });
  }

  async deleteFile(path: string, options?: RequestOptions): Promise<void> {
    try {
      await this.ask(METHODS.delete, { path }, options);
    } catch (error) {
      throw isDeviceError(error, 'NOT_FOUND', 'method') ? noSuchFile(path) : error;
    }
  }

  /** The snapshots that the device holds. Reading one leaves it there. */
  async crashes(options?: RequestOptions): Promise<DeviceFile[]> {
    return (await this.files(options)).filter(({ path }) => isCrashPath(path));
  }

  /** A snapshot of the running device. A crash that it holds stays as it is. */
  async snapshot(options?: RequestOptions): Promise<Uint8Array> {
    const pieces = await this.list(METHODS.snapshot, {}, options).catch((error: unknown) => {
      if (!isDeviceError(error, 'NOT_FOUND', 'server')) throw error;
      throw new DeviceError(
        'NOT_FOUND',
        'This firmware cannot take a snapshot while it runs. With the device kit, add snout_snapshot_service to its services.',
        'server',
      );
    });
    const bytes = concatBytes(pieces.flatMap(({ data }) => data ?? []));
    if (bytes.length > 0 && pieces.every(({ totalBytes }) => totalBytes === bytes.length))
      return bytes;
    throw new DeviceError('DATA_LOSS', 'Part of the snapshot was lost on the way. Try again.');
  }

  async i2cRead(
    target: I2cRegisterAddress,
    size: number,
    options?: RequestOptions,
  ): Promise<Uint8Array> {
    const { value } = await this.ask(
      METHODS.i2cRead,
      { ...i2cFields(target), readSize: size },
      options,
    );
    return value ?? new Uint8Array();
  }

  async i2cWrite(
    target: I2cRegisterAddress,
    value: Uint8Array,
    options?: RequestOptions,
  ): Promise<void> {
    await this.ask(METHODS.i2cWrite, { ...i2cFields(target), value }, options);
  }

  reboot(options?: RequestOptions): Promise<RestartSign> {
    return this.restartBy(METHODS.reboot, options);
  }

  /** Asks the device to crash on purpose, which leaves a snapshot. */
  crash(options?: RequestOptions): Promise<RestartSign> {
    return this.restartBy(METHODS.crash, options);
  }

  /**
   * Silence may be success, so this waits for a refusal as for any answer, unless the device shows
   * sooner that it restarts. Text shows nothing: a device that is about to refuse prints too.
   */
  async restartBy(
    method: Method,
    { timeoutMs = DEFAULT_TIMEOUT_MS, signal }: RequestOptions = {},
  ): Promise<RestartSign> {
    const call = this.rpc.open(method, undefined, { timeoutMs, signal, leaveOnTimeout: true });
    let hasRestarted = false;
    const onRestart = (): void => {
      hasRestarted = true;
      call.leave();
    };
    this.restartWaiters.add(onRestart);
    const asked = new Timer();
    asked.start(RESTART_MS, this.onRestartAsked);
    try {
      await call.done;
      return 'answered';
    } catch (error) {
      if (!(error instanceof DeviceError) || error.origin !== 'host' || signal?.aborted)
        throw error;
      if (hasRestarted) return 'restarted';
      return error.status === 'UNAVAILABLE' ? 'link-lost' : 'none';
    } finally {
      this.restartWaiters.delete(onRestart);
      if (asked.isRunning) this.onRestartAsked();
      asked.stop();
    }
  }

  /** The device's logs have begun again. */
  noteRestart(): void {
    for (const waiter of this.restartWaiters) waiter();
  }

  private async ask<Q extends MessageSchema, A extends MessageSchema>(
    method: TypedMethod<Q, A>,
    request: Message<Q>,
    { timeoutMs = DEFAULT_TIMEOUT_MS, signal }: RequestOptions = {},
  ): Promise<Message<A>> {
    const call = this.rpc.open(method, encodeMessage(method.request, request), {
      timeoutMs,
      signal,
    });
    return decodeAnswer(method, await call.done);
  }

  /** A stream has no sequence numbers, so a list during which a frame was damaged is asked for again. */
  private async list<Q extends MessageSchema, A extends MessageSchema>(
    method: TypedMethod<Q, A>,
    request: Message<Q>,
    { timeoutMs = DEFAULT_TIMEOUT_MS, signal }: RequestOptions = {},
  ): Promise<Message<A>[]> {
    for (let attempt = 0; attempt < MAX_LIST_ATTEMPTS; attempt++) {
      const { damagedFrames } = this.rpc;
      const answers: Message<A>[] = [];
      const onMessage = (payload: Uint8Array): void => {
        if (answers.push(decodeAnswer(method, payload)) > MAX_LIST_MESSAGES) {
          throw new DeviceError(
            'RESOURCE_EXHAUSTED',
            `${method.name}: The device's list does not end.`,
          );
        }
      };
      const payload = encodeMessage(method.request, request);
      await this.rpc.open(method, payload, { silenceMs: timeoutMs, signal, onMessage }).done;
      if (this.rpc.damagedFrames === damagedFrames) return answers;
    }
    throw new DeviceError(
      'DATA_LOSS',
      `${method.name}: Frames keep arriving damaged, so the list may lack entries. Check the cable and the baud rate.`,
    );
  }
}

function noSuchFile(path: string): DeviceError {
  return new DeviceError('NOT_FOUND', `${path}: The device has no such file.`, 'method');
}
