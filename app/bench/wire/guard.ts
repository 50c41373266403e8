// Refuses the packets that would crash a stock device. Every packet that the host sends passes
// through here.
import { hex, MAX_SEVEN_BIT_ADDRESS } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { decodeMessage } from './messages.ts';
import { CHUNK, ChunkType, METHODS, sameMethod, type Method } from './methods.ts';

export const MAX_PACKET_BYTES = 512;
export const MAX_CHUNK_BYTES = 480;

/** The fields are read as repeated and wide, so that a second or oversized value is noticed. */
const I2C_ADDRESSES = { 2: ['addresses', 'uint64', 'repeated'] } as const;

function i2cHarm(payload: Uint8Array): string | null {
  const request = decodeMessage(I2C_ADDRESSES, payload);
  if (!request) return 'a request whose I2C address cannot be read';
  const address = request.addresses?.find((value) => value > MAX_SEVEN_BIT_ADDRESS);
  return address
    ? `the I2C address 0x${address.toString(16)}, as the highest is ${hex(MAX_SEVEN_BIT_ADDRESS)}`
    : null;
}

function chunkHarm(payload: Uint8Array): string | null {
  if (payload.length > MAX_CHUNK_BYTES)
    return `a chunk of ${payload.length} bytes, as the limit is ${MAX_CHUNK_BYTES}`;
  const chunk = decodeMessage(CHUNK, payload);
  if (!chunk) return 'a chunk that cannot be read';
  if (chunk.type === ChunkType.COMPLETION && chunk.status === undefined)
    return 'a completion with no status';
  if (chunk.sessionId === undefined && (chunk.protocolVersion ?? 0) < 2) return null;
  if (chunk.type === undefined) return 'a version 2 chunk with no type';
  return chunk.type === ChunkType.START && chunk.resourceId === undefined
    ? 'a version 2 start with no resource id'
    : null;
}

const isTransfer = (method: Method): boolean =>
  sameMethod(method, METHODS.read) || sameMethod(method, METHODS.write);

/**
 * Data must fit the size that the device announced, and a closing chunk must come at the right
 * moment.
 */
export function refuseBlindChunk(method: Method, payload: Uint8Array): void {
  const chunk = isTransfer(method) ? decodeMessage(CHUNK, payload) : null;
  if (!chunk?.data?.length && chunk?.type !== ChunkType.COMPLETION_ACK) return;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `${method.name}: Snout sends data and acknowledgements only in a transfer of its own. Out of turn they can crash the device; push the file instead.`,
  );
}

export function refuseHarm(method: Method, payload: Uint8Array, packetBytes: number): void {
  let harm: string | null = null;
  if (sameMethod(method, METHODS.i2cRead) || sameMethod(method, METHODS.i2cWrite))
    harm = i2cHarm(payload);
  else if (isTransfer(method)) harm = chunkHarm(payload);
  if (harm) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${method.name}: Snout does not send ${harm}. It can crash the device.`,
    );
  }
  if (packetBytes > MAX_PACKET_BYTES) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${method.name}: The request makes a packet of ${packetBytes} bytes, and a device takes ${MAX_PACKET_BYTES} at most. Send less at a time.`,
    );
  }
}
