import { ByteBuffer } from '../../../base/byte-buffer.ts';
import { ChunkType, type Chunk } from '../methods.ts';
import { NO_BYTES } from '../packet.ts';
import { MAX_TRANSFER_BYTES, Transfer } from './transfer.ts';

const CHUNK_BYTES = 1024;
const MAX_WINDOW_BYTES = 32 * CHUNK_BYTES;

/** The host as the receiver. Its window doubles until the first loss, and then grows slowly. */
export class ReadTransfer extends Transfer {
  readonly received = new ByteBuffer();
  protected readonly isComplete = false;
  private window = CHUNK_BYTES;
  private windowEnd = this.firstOffset + CHUNK_BYTES;
  private hasLost = false;
  /** Set while chunks are discarded, until the one that was asked for again comes. */
  private wrongOffset: number | null = null;

  private get expected(): number {
    return this.firstOffset + this.received.length;
  }

  protected parameters(): Chunk {
    return {
      offset: this.expected || undefined,
      pendingBytes: this.windowEnd - this.expected,
      windowEndOffset: this.windowEnd,
      maxChunkSizeBytes: CHUNK_BYTES,
    };
  }

  protected move(type: number, { offset = 0, data = NO_BYTES, remainingBytes }: Chunk): void {
    if (type !== ChunkType.DATA) return;
    if (offset !== this.expected) return this.discard(offset, data.length);
    if (this.received.length + data.length > MAX_TRANSFER_BYTES) {
      return this.abort('RESOURCE_EXHAUSTED', 'It is larger than the limit of 1 GiB.');
    }
    this.wrongOffset = null;
    this.received.append(data);
    this.progress(
      this.expected,
      remainingBytes === undefined ? null : this.received.length + remainingBytes,
    );
    if (this.isOver) return;
    if (remainingBytes === 0) return this.close();
    if (this.windowEnd - this.expected > this.window / 2) return;
    this.ask(
      ChunkType.PARAMETERS_CONTINUE,
      this.hasLost ? this.window + CHUNK_BYTES : this.window * 2,
    );
  }

  protected nudge(): boolean {
    this.hasLost = true;
    this.ask(ChunkType.PARAMETERS_RETRANSMIT, Math.floor(this.window / 2));
    return true;
  }

  private discard(offset: number, size: number): void {
    const { wrongOffset } = this;
    if (wrongOffset === null && offset + size <= this.expected) {
      return this.send({ ...this.parameters(), type: ChunkType.PARAMETERS_CONTINUE });
    }
    this.wrongOffset = offset;
    if (wrongOffset === null || wrongOffset === offset) this.nudge();
  }

  private ask(type: number, window: number): void {
    this.window = Math.min(Math.max(window, CHUNK_BYTES), MAX_WINDOW_BYTES);
    this.windowEnd = this.expected + this.window;
    this.send({ ...this.parameters(), type });
  }
}
