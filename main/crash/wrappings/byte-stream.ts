import { concatBytes } from '../../../app/base/bytes.ts';

export type Chunks = AsyncIterable<Uint8Array>;

/** Bytes that come in chunks of any size, read in the sizes that a format needs. */
export class ByteStream {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private held: Uint8Array = new Uint8Array();
  /** A failure waits until the bytes before it have been read. */
  private failure: { error: unknown } | undefined;

  constructor(chunks: Chunks) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  /** The next bytes, which stay to be read. There are fewer only at the end. */
  async peek(size: number): Promise<Uint8Array> {
    const parts = [this.held];
    try {
      for (let have = this.held.length; have < size && !this.failure;) {
        const next = await this.chunks.next();
        if (next.done) break;
        parts.push(next.value);
        have += next.value.length;
      }
    } catch (error) {
      this.failure = { error };
    }
    if (parts.length > 1)
      this.held = parts.length === 2 && parts[0]!.length === 0 ? parts[1]! : concatBytes(parts);
    return this.held.subarray(0, size);
  }

  /** At least one byte and at most `most`. Empty at the end. */
  async readSome(most: number): Promise<Uint8Array> {
    await this.peek(1);
    if (this.held.length === 0 && this.failure) throw this.failure.error;
    const chunk = this.held.subarray(0, most);
    this.held = this.held.subarray(chunk.length);
    return chunk;
  }

  async *take(size = Infinity): Chunks {
    for (
      let chunk;
      size > 0 && (chunk = await this.readSome(size)).length > 0;
      size -= chunk.length
    )
      yield chunk;
  }
}
