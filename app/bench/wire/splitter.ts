import { fromBase64, toBase64 } from '../../firmware/tokens/base64.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import { CONTROL, FLAG, FrameParser, type HdlcFrame } from './hdlc.ts';
import {
  endsInLine,
  endsInProse,
  endsInToken,
  isText,
  LINE_FEED,
  splitLines,
  textAfterDamage,
} from './loose-text.ts';

/** The longest frame, as it is on the wire, and the longest line. A longer line is cut in parts. */
export const MAX_PIECE_BYTES = 1 << 17;

const RPC_ADDRESS_BYTE = 0xa5;
/** The longest address, and the control byte. */
const HEAD_BYTES = 11;
const NO_FLAG = -1;

export interface SplitterSink {
  frame(frame: HdlcFrame): void;
  /** One line with its ending, or a part of one. */
  text(bytes: Uint8Array): void;
  damage(bytes: Uint8Array): void;
}

export interface SplitterState {
  /** In Base64. Empty between frames and between lines. */
  held: string;
  pieceStart: number;
  shown: number;
  inFrame: boolean;
  isFramed: boolean;
}

/**
 * Tells HDLC frames, lines of text and damage apart, with the same result however the stream is
 * cut. A line comes out as soon as it ends, unless it follows what looks like a frame's head.
 */
export class Splitter {
  /** A valid frame has been seen. */
  isFramed = false;
  private readonly parser = new FrameParser();
  /**
   * The bytes that are not yet known to be a frame or text. A flag among them may turn out to be a
   * `~` in text.
   */
  private readonly held = new ByteBuffer();
  /** Where in `held` a frame could begin. */
  private pieceStart = NO_FLAG;
  /** How much of `held` a pause has already brought out. */
  private shown = 0;
  private inFrame = false;

  constructor(
    private readonly sink: SplitterSink,
    state?: SplitterState,
  ) {
    if (!state) return;
    this.held.append(fromBase64(state.held) ?? new Uint8Array());
    this.pieceStart = state.pieceStart;
    this.shown = state.shown;
    this.inFrame = state.inFrame;
    this.isFramed = state.isFramed;
  }

  state(): SplitterState {
    const { pieceStart, shown, inFrame, isFramed } = this;
    return { held: toBase64(this.held.contents()), pieceStart, shown, inFrame, isFramed };
  }

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const flag = bytes[at] === FLAG ? at : bytes.indexOf(FLAG, at);
      const end = flag < 0 ? bytes.length : flag;
      if (end > at) this.take(bytes, at, end);
      if (flag >= 0) this.closePiece();
      at = end + 1;
    }
  }

  /** Brings out text that waits for its line or frame to end. A frame can still be completed. */
  pause(): void {
    const waiting = this.held.contents().subarray(this.shown);
    if (waiting.every((byte) => byte === FLAG) || endsInToken(waiting)) return;
    const mayBeFrame = this.headsFrame() || !isText(waiting);
    if (mayBeFrame && !endsInProse(waiting)) return;
    this.release(this.held.length, this.isFramed || this.headsFrame());
  }

  /** The stream ends or breaks here. */
  end(): void {
    this.release(this.held.length, this.isFramed || this.headsFrame());
    this.clear(NO_FLAG);
  }

  private take(bytes: Uint8Array, start: number, end: number): void {
    const { held } = this;
    if (held.length === this.pieceStart && bytes[start] === RPC_ADDRESS_BYTE) this.inFrame = true;
    for (let at = start; at < end;) {
      const limit = Math.min(end, at + MAX_PIECE_BYTES - held.length);
      let stop = this.inFrame ? limit : at + 1;
      while (stop < limit && bytes[stop - 1] !== LINE_FEED) stop++;
      held.append(bytes, at, stop);
      at = stop;
      if (!this.inFrame && bytes[stop - 1] === LINE_FEED) this.closeLine();
      if (held.length >= MAX_PIECE_BYTES) this.end();
    }
  }

  private headsFrame(): boolean {
    const { pieceStart, held } = this;
    if (this.inFrame || pieceStart === NO_FLAG) return this.inFrame;
    const end = Math.min(held.length, pieceStart + HEAD_BYTES);
    return held.bytes.subarray(pieceStart, end).includes(CONTROL);
  }

  private closeLine(): void {
    this.inFrame = this.headsFrame();
    if (this.inFrame) return;
    const waiting = this.held.bytes.subarray(this.shown, this.held.length);
    if (isText(waiting)) this.sink.text(waiting.slice());
    else if (endsInLine(waiting)) this.release(this.held.length, this.isFramed);
    else return;
    this.clear(NO_FLAG);
  }

  private closePiece(): void {
    const { held, pieceStart } = this;
    if (held.length === 0 && pieceStart === 0) return;
    const frame =
      pieceStart === NO_FLAG ? '' : this.parser.parse(held.bytes, pieceStart, held.length);
    if (typeof frame !== 'string') {
      if (pieceStart > 0) this.releaseBeforePiece();
      this.clear(0);
      this.isFramed = true;
      this.sink.frame(frame);
    } else if (this.headsFrame() || !isText(held.contents().subarray(Math.max(pieceStart, 0)))) {
      if (pieceStart > 0) this.releaseBeforePiece();
      this.release(held.length, true);
      this.clear(0);
    } else {
      held.push(FLAG);
      this.pieceStart = held.length;
      if (held.length >= MAX_PIECE_BYTES) {
        this.releaseBeforePiece();
        this.clear(0);
      }
    }
  }

  private releaseBeforePiece(): void {
    let end = this.pieceStart;
    while (end > 0 && this.held.bytes[end - 1] === FLAG) end--;
    this.release(end, false);
    this.shown = Math.max(this.shown, this.pieceStart);
  }

  /**
   * On a link with frames, noise counts as a damaged frame. In a log of plain text it stays in its
   * line.
   */
  private release(end: number, noiseIsDamage: boolean): void {
    if (end <= this.shown) return;
    const bytes = this.held.bytes.slice(this.shown, end);
    const isFrameHead = this.shown <= this.pieceStart && end > this.pieceStart && this.headsFrame();
    this.shown = end;
    const isDamaged = noiseIsDamage && (isFrameHead || !isText(bytes));
    const textStart = isDamaged ? textAfterDamage(bytes) : 0;
    if (isDamaged) this.sink.damage(bytes.subarray(0, textStart));
    for (const line of splitLines(bytes.subarray(textStart))) this.sink.text(line);
  }

  private clear(pieceStart: number): void {
    this.held.length = this.shown = 0;
    this.pieceStart = pieceStart;
    this.inFrame = false;
  }
}
