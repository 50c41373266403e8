import { concatBytes } from '../../base/bytes.ts';
import { FieldReader } from '../../base/field-reader.ts';
import { encodeFrame, RPC_ADDRESS } from './hdlc.ts';
import { decodePacket, NO_BYTES } from './packet.ts';
import { MAX_PIECE_BYTES } from './splitter.ts';

const CALL_ID_FIELD = 7;

/**
 * Puts frames around RPC packets that come with none, so that all else sees one kind of stream.
 * A packet ends with its call id, which encoders write last, or where a field comes again.
 */
export class BarePacketFramer {
  private held = NO_BYTES;
  private readonly reader = new FieldReader();

  write(chunk: Uint8Array): Uint8Array {
    const { reader } = this;
    const bytes = concatBytes([this.held, chunk]);
    const frames: Uint8Array[] = [];
    const seen = new Set<number>();
    let start = 0;
    const cutAt = (end: number): void => {
      frames.push(encodeFrame(RPC_ADDRESS, bytes.subarray(start, end)));
      start = end;
      seen.clear();
    };
    reader.open(bytes);
    for (let fieldStart = 0; reader.next(); fieldStart = reader.at) {
      const field = reader.key >>> 3;
      if (seen.has(field)) cutAt(fieldStart);
      seen.add(field);
      if (field === CALL_ID_FIELD && decodePacket(bytes.subarray(start, reader.at)))
        cutAt(reader.at);
    }
    if (reader.fault === 'malformed' || bytes.length - start > MAX_PIECE_BYTES) cutAt(bytes.length);
    this.held = bytes.subarray(start);
    return concatBytes(frames);
  }

  /** Gives out a waiting packet that is whole but for a call id. */
  pause(): Uint8Array {
    return decodePacket(this.held) ? this.end() : NO_BYTES;
  }

  end(): Uint8Array {
    const { held } = this;
    this.held = NO_BYTES;
    return held.length > 0 ? encodeFrame(RPC_ADDRESS, held) : NO_BYTES;
  }
}
