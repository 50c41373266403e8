import { STATUS_NAMES, type Status } from '../../base/error.ts';
import { DELIMITED, FieldReader, FIXED32, VARINT } from '../../base/field-reader.ts';
import { encodeMessage } from './messages.ts';

export const PacketType = {
  REQUEST: 0,
  RESPONSE: 1,
  CLIENT_STREAM: 2,
  CLIENT_ERROR: 4,
  SERVER_ERROR: 5,
  SERVER_STREAM: 7,
  CLIENT_REQUEST_COMPLETION: 8,
} as const;

export const DEFAULT_CHANNEL = 1;
/** The call id of a stream that the device opened by itself. */
export const OPEN_CALL_ID = 0xffffffff;
export const NO_BYTES: Uint8Array = new Uint8Array();

export interface Packet {
  type: number;
  channelId: number;
  serviceId: number;
  methodId: number;
  payload: Uint8Array;
  status: number;
  callId: number;
}

const PACKET = {
  1: ['type', 'uint32'],
  2: ['channelId', 'uint32'],
  3: ['serviceId', 'fixed32'],
  4: ['methodId', 'fixed32'],
  5: ['payload', 'bytes'],
  6: ['status', 'uint32'],
  7: ['callId', 'uint32'],
} as const;

export const statusCode = (status: Status): number => STATUS_NAMES.indexOf(status);
export const statusName = (code: number): Status => STATUS_NAMES[code] ?? 'UNKNOWN';

/** Old firmware sends no call id, and such an id matches every call of its method. */
export const isWildcard = (callId: number): boolean => callId === 0 || callId === OPEN_CALL_ID;

export function encodePacket(packet: Packet): Uint8Array {
  const { type, payload, status, callId } = packet;
  return encodeMessage(PACKET, {
    ...packet,
    type: type || undefined,
    payload: payload.length > 0 ? payload : undefined,
    status: status || undefined,
    callId: callId || undefined,
  });
}

const reader = new FieldReader();

/** Null if the bytes are not a packet. */
export function decodePacket(bytes: Uint8Array): Packet | null {
  const packet = {
    type: 0,
    channelId: 0,
    serviceId: 0,
    methodId: 0,
    payload: NO_BYTES,
    status: 0,
    callId: 0,
  };
  for (reader.open(bytes); reader.next();) {
    const { key } = reader;
    const value = reader.low >>> 0;
    if (key === 1 * 8 + VARINT) packet.type = value;
    else if (key === 2 * 8 + VARINT) packet.channelId = value;
    else if (key === 3 * 8 + FIXED32) packet.serviceId = value;
    else if (key === 4 * 8 + FIXED32) packet.methodId = value;
    else if (key === 5 * 8 + DELIMITED) packet.payload = bytes.subarray(reader.start, reader.at);
    else if (key === 6 * 8 + VARINT) packet.status = value;
    else if (key === 7 * 8 + VARINT) packet.callId = value;
  }
  return reader.fault || !packet.channelId || !packet.serviceId || !packet.methodId ? null : packet;
}
