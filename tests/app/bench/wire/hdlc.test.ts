import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concatBytes, encodeUtf8, toHex } from '../../../../app/base/bytes.ts';
import { crc32 } from '../../../../app/base/crc32.ts';
import { encodeFrame, FrameParser } from '../../../../app/bench/wire/hdlc.ts';
import { defineMethod, METHODS } from '../../../../app/bench/wire/methods.ts';
import { decodePacket, encodePacket } from '../../../../app/bench/wire/packet.ts';
import { Splitter } from '../../../../app/bench/wire/splitter.ts';
import { cutInto, hexBytes } from '../../../support/tokens.ts';
import { wireLines } from '../../../support/wire.ts';

const shown = ({ address, control, payload }) => ({ address, control, data: toHex(payload) });

function framesOf(pieces) {
  const frames = [];
  const splitter = new Splitter({
    frame: (frame) => frames.push(shown(frame)),
    text() {},
    damage() {},
  });
  for (const piece of pieces) splitter.write(piece);
  return frames;
}

test.for(wireLines('hdlc.jsonl'))('$name', ({ hex, events, canonical }) => {
  const bytes = hexBytes(hex);
  for (const size of [1, 3, 1000])
    expect(framesOf(cutInto(bytes, [size]))).toEqual(events.filter(({ error }) => !error));

  const flags = [...bytes.keys()].filter((at) => bytes[at] === 0x7e);
  const verdicts = flags
    .slice(1)
    .filter((end, i) => end > flags[i] + 1)
    .map((end) => new FrameParser().parse(bytes, bytes.lastIndexOf(0x7e, end - 1) + 1, end))
    .map((verdict) => (typeof verdict === 'string' ? { error: verdict } : shown(verdict)));
  expect(verdicts).toEqual(events.slice(flags[0] > 0 ? 1 : 0));

  if (canonical)
    expect(
      toHex(concatBytes(events.map(({ address, data }) => encodeFrame(address, hexBytes(data))))),
    ).toBe(hex);
});

test('any payload survives a frame', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(1, 82, 300, 2 ** 40 + 1),
      fc.uint8Array({ maxLength: 600 }),
      (address, payload) => {
        expect(framesOf([encodeFrame(address, payload)])).toEqual([
          shown({ address, control: 3, payload }),
        ]);
      },
    ),
  );
});

test("the CRC has zlib's check value", () =>
  expect(crc32(encodeUtf8('123456789'))).toBe(0xcbf43926));

test.for(wireLines('rpc-ids.jsonl'))('the ids of $service $method', (known) => {
  const name = `${known.service}.${known.method}`;
  const method =
    Object.values(METHODS).find((stock) => stock.name === name) ?? defineMethod(name, known.kind);
  expect([method.serviceId, method.methodId]).toEqual([known.service_id, known.method_id]);
  expect(method.kind.slice(0, 5)).toBe(known.kind.slice(0, 5));
});

test('any packet survives its encoding, and no bytes make the decoder throw', () => {
  const id = fc.integer({ min: 1, max: 0xffffffff });
  const packets = fc.record(
    {
      type: fc.nat(8),
      channelId: id,
      serviceId: id,
      methodId: id,
      callId: id,
      status: fc.nat(16),
      payload: fc.uint8Array(),
    },
    { noNullPrototype: true },
  );
  fc.assert(
    fc.property(
      packets,
      (packet) => void expect(decodePacket(encodePacket(packet))).toEqual(packet),
    ),
  );
  fc.assert(fc.property(fc.uint8Array({ maxLength: 11 }), (bytes) => decodePacket(bytes) === null));
});
