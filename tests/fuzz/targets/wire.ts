import { concatBytes, decodeUtf8, encodeUtf8 } from '../../../app/base/bytes.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { CaptureRows } from '../../../app/bench/captures/capture-rows.ts';
import { Recorder } from '../../../app/bench/captures/recorder.ts';
import { encodeRecord, readRecords } from '../../../app/bench/captures/records.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { BarePacketFramer } from '../../../app/bench/wire/bare-packets.ts';
import { encodeFrame, FLAG, FrameParser, RPC_ADDRESS } from '../../../app/bench/wire/hdlc.ts';
import { LogDecoder } from '../../../app/bench/wire/log-decoder.ts';
import { LogRenderer } from '../../../app/bench/wire/log-renderer.ts';
import { METHODS } from '../../../app/bench/wire/methods.ts';
import { decodePacket, encodePacket } from '../../../app/bench/wire/packet.ts';
import { describeStacks, nameMetrics } from '../../../app/bench/wire/reports.ts';
import { DeviceSession } from '../../../app/bench/wire/session.ts';
import { mutateBytes } from '../mutate/bytes.ts';
import { mutateProtobuf } from '../mutate/protobuf.ts';
import { mutateJson } from '../mutate/text.ts';
import { choiceFor, type Target } from '../target.ts';
import { scanRows } from './logs.ts';
import { fileAt, filesIn, linesOf, tokensAt } from './seeds.ts';

const wireTokens = () => tokensAt('tests/fixtures/wire/logs.tokens.csv');
const logStreams = () => filesIn('tests/fixtures/wire', /\.hdlc$/);
const parser = new FrameParser();

function framesIn(stream: Uint8Array) {
  const frames = [];
  for (let start = 0, end; (end = stream.indexOf(FLAG, start)) >= 0; start = end + 1)
    frames.push(parser.parse(stream, start, end));
  return frames.filter((frame) => typeof frame !== 'string');
}

/** Changes what is inside the frames, whose checksums are then made anew. */
function mutateFrames(seed, random) {
  const frames = random.pile(seed, (all) => {
    const at = random.below(all.length);
    if (random.oneIn(6)) return all.toSpliced(at, random.below(2), random.pick(all));
    const { address, payload } = all[at];
    const packet = decodePacket(payload);
    const changed =
      packet && !random.oneIn(4)
        ? encodePacket({ ...packet, payload: mutateProtobuf(packet.payload, random) })
        : mutateProtobuf(payload, random);
    return all.with(at, { address, payload: changed });
  });
  return concatBytes(frames.map(({ address, payload }) => encodeFrame(address, payload)));
}

export function hdlc(): Target {
  const seeds = logStreams().map(framesIn);
  const text = fileAt('tests/fixtures/tokens/log.txt').subarray(0, 200);
  const renderer = new LogRenderer(new Detokenizer(wireTokens()));
  return {
    make(random) {
      const frames = random.pick(seeds);
      const some = frames.slice(random.below(frames.length)).slice(0, 4);
      if (random.oneIn(8))
        return mutateBytes(concatBytes(some.map(({ payload }) => payload)), random);
      const stream = mutateFrames(some, random);
      return random.oneIn(3) ? mutateBytes(concatBytes([text, stream, text]), random) : stream;
    },
    read(input) {
      let decoder = new LogDecoder();
      const framer = new BarePacketFramer();
      const size = Math.max(choiceFor(input, [50, 300, 4096]), input.length >> 4);
      for (let at = 0; at < input.length; at += size) {
        const piece = input.subarray(at, at + size);
        framer.write(piece);
        for (const row of decoder.write(piece)) renderer.render(row);
        if (at === size) decoder = new LogDecoder({ from: decoder.checkpoint() });
      }
      framer.end();
      for (const row of decoder.mark('end')) renderer.render(row);
    },
  };
}

/** An input is a device's side of a conversation. The host makes every request that it can. */
export function rpc(): Target {
  const tokens = wireTokens();
  const seeds = filesIn('tests/fixtures/wire', /^(echo|file|i2c|metr|thr|cra|tra|rpc-e).*jsonl$/)
    .map((file) => linesOf(file).map((line) => JSON.parse(line)))
    .map((lines) => lines.filter(({ from }) => from !== 'host').slice(0, 10))
    .map((lines) => lines.flatMap(({ hex }) => framesIn(Buffer.from(hex, 'hex'))));
  const ask = (client, legacy) => [
    client.echo('hello'),
    client.threads().then((threads) => describeStacks(threads, tokens)),
    client.metrics().then((metrics) => nameMetrics(metrics, tokens)),
    client.walkMetrics().then((metrics) => nameMetrics(metrics, tokens)),
    client.crashes(),
    client.i2cRead({ bus: 0, address: 0x22, register: Uint8Array.of(13) }, 2),
    client.transfers.read(7, { legacy }),
  ];
  const write = (client, legacy) => [client.transfers.write(8, new Uint8Array(2500), { legacy })];
  return {
    make: (random) => mutateFrames(random.pick(seeds), random),
    async read(input) {
      const callIds = new Map();
      const noteCall = (frame) => {
        const { methodId, callId } = decodePacket(framesIn(frame)[0].payload);
        callIds.set(methodId, callId);
      };
      const session = new DeviceSession(noteCall, () => {}, { rpcLogging: false });
      session.linkUp();
      const packets = framesIn(input).flatMap(({ payload }) => decodePacket(payload) ?? []);
      const requests = packets[0]?.methodId === METHODS.write.methodId ? write : ask;
      const ends = Promise.allSettled(requests(session.client, choiceFor(input, [false, true])));
      try {
        for (const packet of packets) {
          for (let turn = 0; turn < 8; turn++) await undefined;
          const callId = callIds.get(packet.methodId) ?? packet.callId;
          session.receive(encodeFrame(RPC_ADDRESS, encodePacket({ ...packet, callId })));
        }
      } finally {
        session.linkDown('The input is over.', 'end');
      }
      for (const end of await ends)
        if (end.status === 'rejected' && !(end.reason instanceof SnoutError)) throw end.reason;
    },
  };
}

export function capture(): Target {
  const detokenizer = new Detokenizer(wireTokens());
  const seeds = logStreams().map((stream) => {
    const records = [];
    const recorder = new Recorder((record) => records.push(record));
    const source = recorder.addSource('board', { ticksPerSecond: 1000 });
    recorder.append(source, stream.subarray(0, 100), 1e12);
    recorder.endBlock();
    for (const input of [stream.subarray(100, 600), 'pause', { note: 'reset' }, 'break'] as const)
      recorder.append(source, input, 1e12);
    return records.slice(3);
  });
  return {
    make(random) {
      const seed = random.pick(seeds);
      const at = random.oneIn(2) ? 1 : random.below(seed.length);
      const { kind, payload } = seed[at];
      const changed =
        kind === 'source'
          ? mutateJson(JSON.parse(decodeUtf8(payload)), random)
          : mutateBytes(payload.length > 0 ? payload : encodeUtf8('text'), random);
      const file = concatBytes(seed.with(at, { ...seed[at], payload: changed }).map(encodeRecord));
      return random.oneIn(4) ? mutateBytes(file, random) : file;
    },
    read: (input) => scanRows(new CaptureRows(readRecords(input), Infinity, detokenizer), input),
  };
}
