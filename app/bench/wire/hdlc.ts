import { uint32At } from '../../base/bytes.ts';
import { crc32 } from '../../base/crc32.ts';

export const FLAG = 0x7e;
export const CONTROL = 0x03;
export const RPC_ADDRESS = 82;
export const LOG_ADDRESS = 1;

const ESCAPE = 0x7d;
const CRC_BYTES = 4;
const MIN_FRAME_BYTES = 6;
const MAX_ADDRESS_BYTES = 10;
const SLAB_BYTES = 1 << 16;

export interface HdlcFrame {
  /** Exact up to 2^53. */
  address: number;
  control: number;
  payload: Uint8Array;
}

export type FrameError = 'FRAMING_ERROR' | 'FCS_MISMATCH' | 'BAD_ADDRESS';

export function encodeFrame(address: number, payload: Uint8Array): Uint8Array {
  const head: number[] = [];
  let rest = address;
  for (; rest >= 128; rest = Math.floor(rest / 128)) head.push((rest % 128) << 1);
  head.push((rest << 1) | 1, CONTROL);

  const body = new Uint8Array(head.length + payload.length + CRC_BYTES);
  body.set(head);
  body.set(payload, head.length);
  const crcAt = body.length - CRC_BYTES;
  new DataView(body.buffer).setUint32(crcAt, crc32(body, 0, crcAt), true);

  const frame = new Uint8Array(body.length * 2 + 2);
  let size = 0;
  frame[size++] = FLAG;
  for (const byte of body) {
    const isSpecial = byte === FLAG || byte === ESCAPE;
    if (isSpecial) frame[size++] = ESCAPE;
    frame[size++] = isSpecial ? byte ^ 0x20 : byte;
  }
  frame[size++] = FLAG;
  return frame.subarray(0, size);
}

/** Checks the bytes between two flags. Payloads share large buffers, but are never overwritten. */
export class FrameParser {
  private slab = new Uint8Array();
  private used = 0;

  parse(bytes: Uint8Array, start: number, end: number): HdlcFrame | FrameError {
    if (this.used + end - start > this.slab.length) {
      this.slab = new Uint8Array(Math.max(SLAB_BYTES, end - start));
      this.used = 0;
    }
    const { slab, used: first } = this;
    let last = first;
    for (let at = start; at < end; at++) {
      let byte = bytes[at]!;
      if (byte === ESCAPE) {
        if (++at === end || bytes[at] === ESCAPE) return 'FRAMING_ERROR';
        byte = bytes[at]! ^ 0x20;
      }
      slab[last++] = byte;
    }
    if (last - first < MIN_FRAME_BYTES) return 'FRAMING_ERROR';
    last -= CRC_BYTES;
    if (crc32(slab, first, last) !== uint32At(slab, last)) return 'FCS_MISMATCH';

    let address = 0;
    for (let at = first, weight = 1; at < last - 1; at++, weight *= 128) {
      const byte = slab[at]!;
      if (at - first === MAX_ADDRESS_BYTES - 1 && byte !== 1 && byte !== 3) break;
      address += (byte >> 1) * weight;
      if (byte & 1) {
        this.used = last;
        return { address, control: slab[at + 1]!, payload: slab.subarray(at + 2, last) };
      }
    }
    return 'BAD_ADDRESS';
  }
}
