/** Room beyond every reservation, so that copies can move whole words. */
const SLACK = 16;
/** Below this many bytes, a loop beats the call of `set`. */
const SHORT_COPY = 48;
const encoder = new TextEncoder();

/** Bytes that grow at the end. Hot code calls `reserve`, then writes to `bytes` itself. */
export class ByteBuffer {
  bytes = new Uint8Array(256);
  length = 0;
  view = new DataView(this.bytes.buffer);

  /** Makes room for `count` more bytes, which can replace `bytes` and `view`. */
  reserve(count: number): void {
    if (this.length + count + SLACK > this.bytes.length) this.grow(count);
  }

  push(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  repeat(byte: number, count: number): void {
    this.reserve(count);
    for (let left = count; left > 0; left--) this.bytes[this.length++] = byte;
  }

  append(source: Uint8Array, start = 0, end = source.length): void {
    this.reserve(end - start);
    const { bytes } = this;
    let at = this.length;
    this.length += end - start;
    if (end - start > SHORT_COPY) bytes.set(source.subarray(start, end), at);
    else for (let from = start; from < end; from++) bytes[at++] = source[from]!;
  }

  /** Faster than `append` for the pieces of a line. */
  appendFrom(source: ByteBuffer, start: number, end: number): void {
    this.reserve(end - start);
    const { view } = this;
    const words = source.view;
    let at = this.length;
    this.length += end - start;
    for (let from = start; from < end; from += 16, at += 16) {
      view.setInt32(at, words.getInt32(from, true), true);
      view.setInt32(at + 4, words.getInt32(from + 4, true), true);
      view.setInt32(at + 8, words.getInt32(from + 8, true), true);
      view.setInt32(at + 12, words.getInt32(from + 12, true), true);
    }
  }

  appendAscii(text: string): void {
    this.reserve(text.length);
    for (let i = 0; i < text.length; i++) this.bytes[this.length++] = text.charCodeAt(i);
  }

  appendUtf8(text: string): void {
    this.reserve(text.length * 3);
    this.length += encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  /** Puts `count` times `byte` in front of what was written from `at` on. */
  insert(at: number, byte: number, count: number): void {
    this.reserve(count);
    const { bytes } = this;
    for (let from = this.length - 1; from >= at; from--) bytes[from + count] = bytes[from]!;
    for (let to = at; to < at + count; to++) bytes[to] = byte;
    this.length += count;
  }

  /** This is not a copy, so it is valid only until the next write. */
  contents(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  private grow(count: number): void {
    // Growing in large steps is cheap, because memory pages cost nothing until they are written.
    const larger = new Uint8Array(
      Math.max(this.bytes.length * (this.length < 1 << 22 ? 8 : 2), this.length + count + SLACK),
    );
    larger.set(this.contents());
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
