import type { SnoutError, Status } from '../../../base/error.ts';
import { Timer } from '../../../base/timer.ts';
import { ChunkType, type Chunk } from '../methods.ts';
import { statusCode, statusName } from '../packet.ts';
import { DeviceError } from '../rpc-client.ts';

export const MAX_TRANSFER_BYTES = 1 << 30;
export const MAX_RETRIES_IN_A_ROW = 3;
export const MAX_RETRIES = 1500;
/** The transfer fails after this many chunks in a row that make no progress. */
export const MAX_FRUITLESS_CHUNKS = 2000;
const CHUNK_TIMEOUT_MS = 2000;

export interface TransferOptions {
  /** Skips the version 2 handshake. An old device is recognised without this. */
  legacy?: boolean;
  /** Where in the resource to begin. 0 by default. */
  offset?: number;
  /** The wait for each chunk, 2000 by default. The first gets twice as long. */
  chunkTimeoutMs?: number;
  signal?: AbortSignal;
  /** `total` is null while the device has not said. */
  onProgress?(bytes: number, total: number | null): void;
}

const REFUSALS: Partial<Record<Status, string>> = {
  NOT_FOUND: 'The device has no such resource',
  PERMISSION_DENIED: 'The device does not allow it in this direction',
  RESOURCE_EXHAUSTED: 'The device has no room, or too many transfers at once',
  UNIMPLEMENTED: 'The device cannot seek in this resource',
  DATA_LOSS: 'The device could not read or write it; it may be empty',
};

/** The oldest firmware sends no type. */
function typeOf(chunk: Chunk): number {
  if (chunk.type !== undefined) return chunk.type;
  const hasWindow = chunk.pendingBytes !== undefined || chunk.windowEndOffset !== undefined;
  return hasWindow && !chunk.data?.length ? ChunkType.PARAMETERS_RETRANSMIT : ChunkType.DATA;
}

/** What reading and writing share: the opening, the closing, and retries after silence. */
export abstract class Transfer {
  readonly done: Promise<void>;
  protected isLegacy: boolean;
  protected readonly firstOffset: number;
  /** How far the transfer is known to have come. */
  private reached: number;
  private phase: 'opening' | 'confirming' | 'moving' | 'closing' | 'over' = 'opening';
  private settle!: (error?: SnoutError) => void;
  private readonly timer = new Timer();
  private retriesInARow = 0;
  private retries = 0;
  private fruitless = 0;

  constructor(
    private readonly resourceId: number,
    private readonly sessionId: number,
    private readonly write: (chunk: Chunk) => void,
    private readonly options: TransferOptions,
  ) {
    this.isLegacy = options.legacy ?? false;
    this.reached = this.firstOffset = options.offset ?? 0;
    this.done = new Promise((resolve, reject) => {
      this.settle = (error) => (error ? reject(error) : resolve());
    });
  }

  /** What the opening chunks say about the window. */
  protected abstract parameters(): Chunk;
  protected abstract move(type: number, chunk: Chunk): void;
  /** Prompts a silent device. False if nothing has been sent or received that could be repeated. */
  protected abstract nudge(): boolean;
  /** Whether the transfer has come far enough for an OK from the device to be true. */
  protected abstract get isComplete(): boolean;

  get isOver(): boolean {
    return this.phase === 'over';
  }

  start(): void {
    this.options.signal?.addEventListener('abort', this.cancel);
    this.sendOpening();
  }

  receive(chunk: Chunk): void {
    if (this.isOver || !this.owns(chunk)) return;
    const type = typeOf(chunk);
    if (chunk.status !== undefined) return this.concluded(statusName(chunk.status));
    if (this.phase === 'closing') return type === ChunkType.COMPLETION_ACK ? this.end() : undefined;
    this.retriesInARow = 0;
    if (++this.fruitless > MAX_FRUITLESS_CHUNKS)
      return this.abort('INTERNAL', 'The device answers, but gets no further.');
    if (type === ChunkType.START_ACK) return this.acknowledged(chunk);
    if (this.phase === 'opening') {
      this.isLegacy = true;
      if (this.firstOffset > 0)
        return this.abort('UNIMPLEMENTED', 'The device cannot begin at an offset.');
    }
    this.phase = 'moving';
    this.awaitAnswer();
    this.move(type, chunk);
  }

  /** The call that carries the chunks has ended. */
  interrupt(error: SnoutError): void {
    if (this.phase === 'closing') this.end();
    else if (this.phase === 'opening' && error.status === 'FAILED_PRECONDITION') this.retry();
    else this.end(this.failure(error.status, error.message));
  }

  protected send(chunk: Chunk): void {
    if (this.isOver) return;
    this.awaitAnswer();
    this.write(
      this.isLegacy
        ? { ...chunk, transferId: this.resourceId }
        : { ...chunk, sessionId: this.sessionId, pendingBytes: undefined },
    );
  }

  protected progress(offset: number, total: number | null): void {
    if (offset > this.reached) this.fruitless = 0;
    this.reached = Math.max(this.reached, offset);
    this.options.onProgress?.(this.reached - this.firstOffset, total);
  }

  /** All the data has come. */
  protected close(): void {
    this.phase = 'closing';
    this.send({ type: ChunkType.COMPLETION, status: 0 });
    if (this.isLegacy) this.end();
  }

  protected abort(status: Status, sentence: string): void {
    if (this.phase === 'closing') return this.end();
    this.send({ type: ChunkType.COMPLETION, status: statusCode(status) });
    this.end(this.failure(status, sentence));
  }

  private readonly cancel = (): void => this.abort('CANCELLED', 'It was cancelled.');

  private owns({ sessionId, transferId = 0 }: Chunk): boolean {
    if (sessionId !== undefined) return !this.isLegacy && sessionId === this.sessionId;
    return (this.isLegacy || this.phase === 'opening') && transferId === this.resourceId;
  }

  private sendOpening(): void {
    const { resourceId } = this;
    const start = {
      ...this.parameters(),
      type: ChunkType.START,
      transferId: resourceId || undefined,
      resourceId,
    };
    const initialOffset = this.firstOffset || undefined;
    this.awaitAnswer();
    this.write(
      this.isLegacy
        ? start
        : { ...start, protocolVersion: 2, desiredSessionId: this.sessionId, initialOffset },
    );
  }

  private acknowledged({ initialOffset = 0 }: Chunk): void {
    if (this.phase === 'moving') return;
    this.phase = 'confirming';
    if (initialOffset === this.firstOffset) this.confirm();
    else this.abort('UNIMPLEMENTED', 'The device cannot begin at an offset.');
  }

  private confirm(): void {
    this.send({ ...this.parameters(), type: ChunkType.START_ACK_CONFIRMATION, protocolVersion: 2 });
  }

  private concluded(status: Status): void {
    if (!this.isLegacy && this.phase !== 'opening') this.send({ type: ChunkType.COMPLETION_ACK });
    if (this.phase === 'closing' || (status === 'OK' && this.isComplete)) return this.end();
    if (status === 'OK')
      return this.end(this.failure('DATA_LOSS', 'The device ended it before the last byte.'));
    this.end(
      this.failure(status, `${REFUSALS[status] ?? 'The device ended it'} (${status}).`, 'method'),
    );
  }

  private awaitAnswer(): void {
    const wait = this.options.chunkTimeoutMs ?? CHUNK_TIMEOUT_MS;
    this.timer.start(this.phase === 'opening' ? 2 * wait : wait, () => this.retry());
  }

  private retry(): void {
    if (++this.retriesInARow > MAX_RETRIES_IN_A_ROW || ++this.retries > MAX_RETRIES) {
      const hint =
        this.isLegacy && this.resourceId === 0
          ? ' The legacy protocol cannot reach resource 0.'
          : '';
      this.abort('DEADLINE_EXCEEDED', `The device stopped answering.${hint}`);
    } else if (this.phase === 'closing') this.close();
    else if (this.phase === 'opening') this.sendOpening();
    else if (this.phase === 'moving' && this.nudge()) return;
    else if (this.isLegacy) this.sendOpening();
    else this.confirm();
  }

  private end(error?: SnoutError): void {
    this.phase = 'over';
    this.timer.stop();
    this.options.signal?.removeEventListener('abort', this.cancel);
    this.settle(error);
  }

  private failure(status: Status, sentence: string, origin?: DeviceError['origin']): DeviceError {
    const moved = this.reached - this.firstOffset;
    const place = moved > 0 ? `, after ${moved} bytes` : '';
    return new DeviceError(
      status,
      `Transfer of resource ${this.resourceId}${place}: ${sentence}`,
      origin,
    );
  }
}
