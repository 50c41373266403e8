import { Timer } from '../../../base/timer.ts';
import { ChunkType, type Chunk } from '../methods.ts';
import { Transfer } from './transfer.ts';

/** With its other fields, a chunk of this much data fits a stock device, whatever it announces. */
export const MAX_DATA_BYTES = 450;
/** Asynchronous pw_system announces as much, but drops a frame of over 256 bytes without a word. */
const SMALL_DATA_BYTES = 200;

/** The host as the sender. Once chunks go missing, it sends small ones. */
export class WriteTransfer extends Transfer {
  protected isComplete = false;
  private offset = this.firstOffset;
  private lastOffset: number | null = null;
  private windowEnd = 0;
  private announcedBytes = Infinity;
  private ownLimit = MAX_DATA_BYTES;
  /** Where the device last asked for data to start again. */
  private rewoundTo: number | null = null;
  private delayMs = 0;
  private readonly pace = new Timer();

  constructor(
    private readonly data: Uint8Array,
    ...shared: ConstructorParameters<typeof Transfer>
  ) {
    super(...shared);
    const stop = (): void => this.pace.stop();
    this.done.then(stop, stop);
  }

  protected parameters(): Chunk {
    return {};
  }

  protected move(type: number, chunk: Chunk): void {
    if (type !== ChunkType.PARAMETERS_RETRANSMIT && type !== ChunkType.PARAMETERS_CONTINUE) return;
    const { offset = 0, pendingBytes, maxChunkSizeBytes, minDelayMicroseconds } = chunk;
    const windowEnd = pendingBytes ? offset + pendingBytes : (chunk.windowEndOffset ?? 0);
    if (offset < this.firstOffset || offset > this.firstOffset + this.data.length) {
      return this.abort(
        'OUT_OF_RANGE',
        `The device asked for offset ${offset}, which the data does not have.`,
      );
    }
    // A legacy device would take the only chunk for the start of another transfer.
    if (this.isLegacy && this.data.length === 0) {
      return this.abort('UNIMPLEMENTED', 'The legacy protocol cannot send an empty file.');
    }
    if (maxChunkSizeBytes !== undefined) this.announcedBytes = maxChunkSizeBytes;
    if (minDelayMicroseconds !== undefined) this.delayMs = Math.ceil(minDelayMicroseconds / 1000);
    this.progress(offset, this.data.length);
    if (type === ChunkType.PARAMETERS_RETRANSMIT) {
      // If only the short last chunk of each window arrives, no timeout occurs. The device asks for
      // the same offset again, so send smaller chunks.
      if (offset === this.rewoundTo && offset < this.offset) this.ownLimit = SMALL_DATA_BYTES;
      this.rewoundTo = offset;
      this.offset = offset;
      this.isComplete = false;
    } else if (windowEnd <= this.offset) return;
    this.windowEnd = windowEnd;
    if (this.chunkBytes === 0 || (windowEnd <= this.offset && this.left > 0)) {
      return this.abort('RESOURCE_EXHAUSTED', 'The device has no room for more.');
    }
    if (!this.pace.isRunning) this.sendWindow();
  }

  protected nudge(): boolean {
    if (this.lastOffset === null) return false;
    this.ownLimit = SMALL_DATA_BYTES;
    // The end of the last chunk is repeated. A device that lacks its start asks for that.
    this.offset = Math.max(this.lastOffset, this.offset - this.chunkBytes);
    this.sendChunk();
    return true;
  }

  private get chunkBytes(): number {
    return Math.min(this.announcedBytes, this.ownLimit);
  }

  private get left(): number {
    return this.firstOffset + this.data.length - this.offset;
  }

  private sendWindow(): void {
    while (!this.isOver && !this.isComplete && (this.offset < this.windowEnd || this.left === 0)) {
      this.sendChunk();
      if (this.delayMs > 0) return this.pace.start(this.delayMs, () => this.sendWindow());
    }
  }

  private sendChunk(): void {
    const { offset } = this;
    const size = Math.max(0, Math.min(this.chunkBytes, this.windowEnd - offset, this.left));
    const start = offset - this.firstOffset;
    this.lastOffset = offset;
    this.offset += size;
    this.isComplete = this.left === 0;
    this.send({
      type: ChunkType.DATA,
      offset: offset || undefined,
      data: size > 0 ? this.data.subarray(start, start + size) : undefined,
      remainingBytes: this.isComplete ? 0 : undefined,
    });
  }
}
