import { encodeUtf8 } from '../../app/base/bytes.ts';
import { encodeFrame, RPC_ADDRESS } from '../../app/bench/wire/hdlc.ts';
import { encodeMessage } from '../../app/bench/wire/messages.ts';
import { METHODS } from '../../app/bench/wire/methods.ts';
import { encodePacket, PacketType } from '../../app/bench/wire/packet.ts';

/** A device's packet of log entries. A string stands for an entry with that message. */
export function logPacket(firstEntrySequenceId, entries, more = {}) {
  const payload = encodeMessage(METHODS.listen.response, {
    firstEntrySequenceId,
    entries: entries.map((item) =>
      typeof item === 'string' ? { message: encodeUtf8(item) } : item,
    ),
  });
  return encodePacket({
    ...METHODS.listen,
    type: PacketType.SERVER_STREAM,
    channelId: 1,
    callId: 1,
    status: 0,
    payload,
    ...more,
  });
}

export const logFrame = (...args) => encodeFrame(RPC_ADDRESS, logPacket(...args));
