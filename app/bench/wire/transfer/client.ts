import { SnoutError } from '../../../base/error.ts';
import { WorkQueue } from '../../../base/work-queue.ts';
import { decodeMessage, encodeMessage } from '../messages.ts';
import { CHUNK, METHODS, type Chunk, type Method } from '../methods.ts';
import { DeviceError, type RpcCall, type RpcClient } from '../rpc-client.ts';
import { ReadTransfer } from './download.ts';
import { MAX_TRANSFER_BYTES, type Transfer, type TransferOptions } from './transfer.ts';
import { WriteTransfer } from './upload.ts';

/** One direction's call, which stays open, and whose transfers take turns. */
class Lane {
  private call: RpcCall | undefined;
  private current: Transfer | undefined;
  private readonly queue = new WorkQueue();

  constructor(
    private readonly rpc: RpcClient,
    private readonly method: Method,
  ) {}

  run(transfer: Transfer, signal: AbortSignal | undefined): Promise<void> {
    return this.queue.take(() => {
      if (signal?.aborted) throw new DeviceError('CANCELLED', 'The transfer was cancelled.');
      this.current = transfer;
      transfer.start();
      return transfer.done;
    });
  }

  readonly send = (chunk: Chunk): void => {
    try {
      if (!this.call?.isOpen) this.call = this.open();
      this.call.send(encodeMessage(CHUNK, chunk));
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      this.current?.interrupt(error);
    }
  };

  private open(): RpcCall {
    const call = this.rpc.open(this.method, undefined, {
      onMessage: (payload) => {
        const chunk = decodeMessage(CHUNK, payload);
        if (chunk) this.current?.receive(chunk);
      },
    });
    const ended = (error: SnoutError): void => {
      if (this.call === call && !this.current?.isOver) this.current?.interrupt(error);
    };
    call.done.then(() => ended(new DeviceError('ABORTED', 'The device closed the stream.')), ended);
    return call;
  }
}

/** pw_transfer, in version 2 and legacy. */
export class TransferClient {
  private readonly reads: Lane;
  private readonly writes: Lane;
  private lastSessionId = 0;

  constructor(rpc: RpcClient) {
    this.reads = new Lane(rpc, METHODS.read);
    this.writes = new Lane(rpc, METHODS.write);
  }

  async read(resourceId: number, options: TransferOptions = {}): Promise<Uint8Array> {
    const download = new ReadTransfer(resourceId, ++this.lastSessionId, this.reads.send, options);
    await this.reads.run(download, options.signal);
    return download.received.contents().slice();
  }

  async write(resourceId: number, data: Uint8Array, options: TransferOptions = {}): Promise<void> {
    if (data.length > MAX_TRANSFER_BYTES) {
      throw new SnoutError('INVALID_ARGUMENT', 'The data is larger than the limit of 1 GiB.');
    }
    const upload = new WriteTransfer(
      data,
      resourceId,
      ++this.lastSessionId,
      this.writes.send,
      options,
    );
    await this.writes.run(upload, options.signal);
    options.onProgress?.(data.length, data.length);
  }
}
