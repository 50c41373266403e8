import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { SimulatedBoard } from '../../../../app/bench/simulator/board.ts';
import { simulatorTokens } from '../../../../app/bench/simulator/thermostat.ts';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { encodeFrame } from '../../../../app/bench/wire/hdlc.ts';
import { decodeMessage, encodeMessage } from '../../../../app/bench/wire/messages.ts';
import {
  CHUNK,
  ChunkType,
  defineMethod,
  METHODS,
  sameMethod,
} from '../../../../app/bench/wire/methods.ts';
import { encodePacket, PacketType } from '../../../../app/bench/wire/packet.ts';
import { describeStacks, nameMetrics } from '../../../../app/bench/wire/reports.ts';
import { DeviceSession } from '../../../../app/bench/wire/session.ts';
import { readBytes, root } from '../../../support/paths.ts';
import { decodeSnapshot } from '../../../support/snapshots.ts';
import { hexBytes } from '../../../support/tokens.ts';
import { pattern, render } from '../../../support/wire.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const tokens = new TokenDatabase(simulatorTokens());

/** A host and a board on a wire that takes a millisecond. `heard` is what reached the board. */
function bench({ rpcLogging = false, ...boardOptions } = {}) {
  const board = new SimulatedBoard(boardOptions);
  const rows = [];
  const heard = [];
  const session = new DeviceSession(
    (bytes) => setTimeout(() => board.receive(bytes), 1),
    (received) => rows.push(...received.rows),
    { rpcLogging },
  );
  board.attach((bytes) => setTimeout(() => session.receive(bytes), 1));
  board.faults.losesIncoming = (packet) => void heard.push(packet);
  session.linkUp();
  return { board, session, client: session.client, rows, heard };
}

/** Lets time pass until the promise settles. */
async function settled(promise) {
  let isDone = false;
  promise.then(
    () => (isDone = true),
    () => (isDone = true),
  );
  while (!isDone) await vi.advanceTimersByTimeAsync(250);
  return promise;
}

const isTransfer = (packet) => packet?.serviceId === METHODS.read.serviceId;
const lastChunk = (heard) => decodeMessage(CHUNK, heard.findLast(isTransfer).payload);

describe('calls', () => {
  test('a silent device meets the deadline, and the call is cancelled on it', async () => {
    const { board, client, heard } = bench();
    board.faults.outgoing = () => null;
    await expect(settled(client.echo('x'))).rejects.toThrow(
      /Echo: The device did not answer within 5 s\. Check/,
    );
    await vi.advanceTimersByTimeAsync(5);
    expect(heard.at(-1)).toMatchObject({ type: PacketType.CLIENT_ERROR, status: 1, callId: 1 });
    await expect(settled(client.files({ timeoutMs: 100 }))).rejects.toMatchObject({
      status: 'DEADLINE_EXCEEDED',
    });
  });

  test('calls at the same time get their own answers', async () => {
    const { client } = bench();
    expect(await settled(Promise.all(['a', 'b', 'c'].map((text) => client.echo(text))))).toEqual([
      'a',
      'b',
      'c',
    ]);
  });

  test('a client stream ends with one answer', async () => {
    const { board, client } = bench();
    const method = { ...METHODS.echo, ...defineMethod('test.Joiner.Join', 'client-stream') };
    let joined = '';
    board.server.serve(method, {
      open() {},
      message: ({ msg }) => (joined += msg),
      completed: (call) => call.finish('OK', { msg: joined }),
    });
    const call = client.rpc.open(method);
    for (const msg of ['one', 'two']) call.send(encodeMessage(method.request, { msg }));
    call.finish();
    expect(decodeMessage(method.response, await settled(call.done))).toEqual({ msg: 'onetwo' });
  });

  test('old firmware, with no call ids and streams in responses, is understood', async () => {
    const { board, client } = bench();
    board.faults.outgoing = (bytes, packet) =>
      packet
        ? encodeFrame(82, encodePacket({ ...packet, callId: 0, type: PacketType.RESPONSE }))
        : bytes;
    expect(await settled(client.threads())).toHaveLength(6);
  });

  test('a packet for no call is refused, unless it is an error itself', async () => {
    const { session, heard } = bench();
    const stray = {
      channelId: 1,
      callId: 9,
      status: 0,
      payload: new Uint8Array(),
      type: PacketType.SERVER_STREAM,
    };
    for (const packet of [
      METHODS.list,
      defineMethod('a.B.C', 'unary'),
      { ...METHODS.list, type: PacketType.SERVER_ERROR },
    ]) {
      session.receive(encodeFrame(82, encodePacket({ ...stray, ...packet })));
    }
    await vi.advanceTimersByTimeAsync(5);
    expect(heard.map(({ type, status, callId }) => [type, status, callId])).toEqual([
      [4, 9, 9],
      [4, 5, 9],
    ]);
  });

  test('a list with a damaged frame is asked for again, and never given with a hole', async () => {
    const { board, client } = bench();
    let left = 1;
    board.faults.outgoing = (bytes, packet) =>
      packet && sameMethod(packet, METHODS.threads) && packet.payload.length > 0 && left-- > 0
        ? bytes.with(20, bytes[20] ^ 1)
        : bytes;
    expect(await settled(client.threads())).toHaveLength(6);
    left = Infinity;
    await expect(settled(client.threads())).rejects.toThrow(/Frames keep arriving damaged/);
  });

  test('metrics are walked where they cannot be streamed, and a walk in a circle ends', async () => {
    const { board, client } = bench();
    board.server.serve(METHODS.getMetrics, null);
    expect(
      nameMetrics(await settled(client.metrics()), tokens).map(({ path }) => path.join('/')),
    ).toEqual(['uptime_ms', 'heater_on', 'sensor/temperature_c', 'radio/sent', 'radio/retries']);
    board.server.serve(METHODS.walkMetrics, {
      open: (_, call) => call.finish('OK', { cursor: 1n }),
    });
    await expect(settled(client.metrics())).rejects.toThrow(/does not end/);
  });
});

test('nothing that crashes a stock device is sent', async () => {
  const { client, heard } = bench();
  const register = new Uint8Array();
  for (const address of [0x80, 0x10022, 2 ** 32 + 0x22, -1, NaN]) {
    await expect(client.i2cRead({ bus: 0, address, register }, 1)).rejects.toMatchObject({
      status: 'INVALID_ARGUMENT',
    });
    await expect(client.i2cWrite({ bus: 0, address, register }, register)).rejects.toMatchObject({
      status: 'INVALID_ARGUMENT',
    });
  }
  expect(() => client.rpc.open(METHODS.i2cRead, hexBytes('108001 1022'))).toThrow(
    /I2C address 0x80/,
  );
  await expect(client.echo('x'.repeat(500))).rejects.toThrow(/512 at most/);
  const call = client.rpc.open(METHODS.write);
  for (const chunk of [
    { transferId: 1, data: pattern(476) },
    { sessionId: 1 },
    { type: ChunkType.START, protocolVersion: 2 },
    { type: ChunkType.COMPLETION },
  ]) {
    expect(() => call.send(encodeMessage(CHUNK, chunk))).toThrow(/can crash the device/);
  }
  await vi.advanceTimersByTimeAsync(5);
  expect(heard).toMatchObject([{ type: PacketType.REQUEST, methodId: METHODS.write.methodId }]);
});

describe('a request to restart', () => {
  test.for(['reboot', 'crash'])(
    'to %s fails on a slow refusal, whatever is printed',
    async (how) => {
      const { board, client } = bench();
      board.server.serve(METHODS[how], {
        open(_, call) {
          board.print('Checking whether that is safe\r\n');
          setTimeout(() => call.finish('PERMISSION_DENIED'), 4000);
        },
      });
      await expect(settled(client[how]())).rejects.toMatchObject({ status: 'PERMISSION_DENIED' });
    },
  );

  test('says what showed that it worked, and sends nothing more to a silent device', async () => {
    const { board, session, client, heard } = bench();
    await vi.advanceTimersByTimeAsync(1000);
    const asked = Date.now();
    expect(await settled(client.reboot())).toBe('restarted');
    expect(Date.now() - asked).toBeLessThan(1000);
    board.server.serve(METHODS.reboot, { open() {} });
    expect(await settled(client.reboot())).toBe('none');
    expect(heard.map(({ type }) => type)).toEqual([PacketType.REQUEST, PacketType.REQUEST]);
    const reboot = client.reboot();
    session.linkDown('Unplugged.', 'break');
    expect(await reboot).toBe('link-lost');
  });
});

describe('transfers', () => {
  test.for(['version 2', 'legacy', 'fallback'])(
    '%s survives lost and damaged chunks in both directions',
    async (kind) => {
      const losses = fc.array(fc.nat(60), { maxLength: 3 });
      await fc.assert(
        fc.asyncProperty(
          fc.oneof(fc.constantFrom(1, 450, 900, 1024, 1800), fc.integer({ min: 1, max: 9000 })),
          losses,
          async (size, lost) => {
            const { board, client } = bench();
            let count = 0;
            const isLost = (packet) => isTransfer(packet) && lost.includes(count++);
            board.faults = {
              legacyTransfers: kind === 'fallback',
              losesIncoming: isLost,
              outgoing: (bytes, packet) =>
                !isLost(packet) ? bytes : count % 2 ? null : bytes.with(5, bytes[5] ^ 4),
            };
            const options = { legacy: kind === 'legacy' };
            await settled(client.transfers.write(2, pattern(size), options));
            expect(
              Buffer.compare(await settled(client.transfers.read(2, options)), pattern(size)),
            ).toBe(0);
            vi.clearAllTimers();
          },
        ),
        { numRuns: 60 },
      );
    },
  );

  test('the oldest firmware sends no types', async () => {
    const { board, client } = bench();
    board.faults.legacyTransfers = true;
    board.faults.outgoing = (bytes, packet) => {
      if (!isTransfer(packet)) return bytes;
      const payload = encodeMessage(CHUNK, {
        ...decodeMessage(CHUNK, packet.payload),
        type: undefined,
      });
      return encodeFrame(82, encodePacket({ ...packet, payload }));
    };
    await settled(client.transfers.write(2, pattern(2000)));
    expect(await settled(client.transfers.read(2))).toEqual(pattern(2000));
  });

  test('an empty file moves, except in legacy', async () => {
    const { client } = bench();
    await settled(client.transfers.write(2, pattern(0)));
    expect(await settled(client.transfers.read(2))).toEqual(pattern(0));
    await expect(settled(client.transfers.write(2, pattern(0), { legacy: true }))).rejects.toThrow(
      /cannot send an empty file/,
    );
  });

  test('progress rises to the listed size, and transfers at the same time take turns', async () => {
    const { client } = bench();
    const steps = [];
    const file = await settled(client.findFile('/trace/0.bin'));
    const [whole, tail] = await settled(
      Promise.all([
        client.readFile(file, { onProgress: (...step) => steps.push(step) }),
        client.readFile(file, { offset: 23_000 }),
      ]),
    );
    expect([Buffer.compare(whole, pattern(24_000)), tail]).toEqual([
      0,
      pattern(24_000).slice(23_000),
    ]);
    expect([steps[0], steps.at(-1)]).toEqual([
      [480, 24_000],
      [24_000, 24_000],
    ]);
  });

  test('a cancelled write tells the device, and leaves the old file', async () => {
    const { board, client, heard } = bench();
    const cancel = new AbortController();
    const old = board.files[2].data;
    const write = client.transfers.write(2, pattern(9000), {
      signal: cancel.signal,
      onProgress: (bytes) => bytes > 1000 && cancel.abort(),
    });
    await expect(settled(write)).rejects.toMatchObject({ status: 'CANCELLED' });
    expect([lastChunk(heard).status, board.files[2].data]).toEqual([1, old]);
  });

  test('a device that falls silent is given up on', async () => {
    const { board, client, heard } = bench();
    const onProgress = () => (board.faults.outgoing = () => null);
    await expect(settled(client.transfers.read(1, { onProgress }))).rejects.toThrow(
      /after \d+ bytes: The device stopped answering/,
    );
    await vi.advanceTimersByTimeAsync(5);
    expect(lastChunk(heard).status).toBe(4);
  });

  test('a reboot fails the transfer under way, and the next one opens the call again', async () => {
    const { board, client } = bench();
    await settled(client.transfers.read(2));
    board.reboot();
    expect(await settled(client.transfers.read(2))).toHaveLength(22);
    await expect(
      settled(client.transfers.read(1, { onProgress: () => board.reboot() })),
    ).rejects.toThrow(/may have restarted/);
    expect(await settled(client.transfers.read(2))).toHaveLength(22);
  });

  test.for([100, 5000])(
    'no chunk is larger than both the announced %d bytes and a stock buffer',
    async (announced) => {
      const { board, client, heard } = bench();
      board.faults.outgoing = (bytes, packet) => {
        if (!isTransfer(packet)) return bytes;
        const payload = encodeMessage(CHUNK, {
          ...decodeMessage(CHUNK, packet.payload),
          maxChunkSizeBytes: announced,
        });
        return encodeFrame(82, encodePacket({ ...packet, payload }));
      };
      await settled(client.transfers.write(2, pattern(3000)));
      expect(
        Math.max(...heard.map(({ payload }) => decodeMessage(CHUNK, payload).data?.length ?? 0)),
      ).toBe(Math.min(announced, 450));
    },
  );

  // In the second size, the short chunk at the end gets through, so the device is never silent.
  test.for([450, 1024, 5000])(
    '%d bytes reach a device that drops frames of over 256 bytes',
    async (size) => {
      const { board, client } = bench();
      const FRAME_OVERHEAD = 6;
      board.faults.losesIncoming = (packet) => encodePacket(packet).length + FRAME_OVERHEAD > 256;
      await settled(client.transfers.write(2, pattern(size)));
      expect(board.files[2].data).toEqual(pattern(size));
      await expect(settled(client.echo('x'.repeat(300)))).rejects.toThrow(/may also be too long/);
    },
  );

  test('a device that asks for the same bytes for ever is given up on', async () => {
    const { board, client } = bench();
    const message = (_, call) =>
      call.stream({ transferId: 2, type: ChunkType.PARAMETERS_RETRANSMIT, windowEndOffset: 10 });
    board.server.serve(METHODS.write, { open() {}, message });
    await expect(settled(client.transfers.write(2, pattern(100)))).rejects.toThrow(
      /gets no further/,
    );
  });
});

describe('the simulated board', () => {
  test('logs only what its tokens decode, and one stack creeps to its limit', async () => {
    const { client, rows } = bench({ rpcLogging: true, random: () => 0.4 });
    await vi.advanceTimersByTimeAsync(60_000);
    const entries = render(rows, tokens).filter(({ kind }) => kind !== 'text');
    expect(
      entries.filter(({ kind, message }) => kind !== 'log' || /\$|%[.dfs]/.test(message)),
    ).toEqual([]);
    expect(new Set(entries.map(({ level }) => level))).toEqual(new Set([1, 2, 3, 4]));
    const stacks = describeStacks(await settled(client.threads()), tokens);
    expect(stacks.filter(({ warning }) => warning)).toMatchObject([
      { name: 'radio', warning: 'near-limit' },
    ]);
  });

  test('leaves the snapshot that it was given, with a new uuid each time', async () => {
    const sample = readBytes(`${root}/resources/samples/crashes/null-call.snapshot`);
    const { client } = bench({ snapshots: [sample] });
    const uuids = new Set();
    for (let crashes = 0; crashes < 2; crashes++) {
      await settled(client.crash());
      const [file] = await settled(client.crashes());
      const bytes = await settled(client.readFile(file));
      expect(bytes.slice(0, sample.length)).toEqual(sample);
      uuids.add(Buffer.from(decodeSnapshot(bytes).metadata.snapshotUuid).toString('hex'));
    }
    expect(uuids.size).toBe(2);
  });

  test('reports what it drops while it is held', async () => {
    const { board, rows } = bench({ rpcLogging: true });
    board.hold(true);
    await vi.advanceTimersByTimeAsync(60_000);
    board.hold(false);
    await vi.advanceTimersByTimeAsync(200);
    expect(render(rows).filter(({ kind }) => kind !== 'log' && kind !== 'text')).toMatchObject([
      { kind: 'device-drop', reason: 'Slow drain' },
    ]);
  });
});

test('stacks that are full, grow upwards or say little', () => {
  const stacks = describeStacks(
    [
      { stackStartPointer: 0x2000, stackEndPointer: 0x1c00, stackPointerEstPeak: 0x1c00 },
      {
        stackStartPointer: 0x1000,
        stackEndPointer: 0x2000,
        stackPointer: 0x1100,
        stackPointerEstPeak: 0x1800,
      },
      { stackStartPointer: 0x2000, stackPointer: 0 },
    ],
    tokens,
  );
  expect(stacks).toMatchObject([
    { peak: 1024, warning: 'overflow', suggestedSize: 2048 },
    { current: 256, peak: 2048, limit: 4096, warning: null, suggestedSize: 2560 },
    { name: null, current: null, peak: null, limit: null, warning: null, suggestedSize: null },
  ]);
});

describe('a device that prints text', () => {
  function printing() {
    const [rows, written] = [[], []];
    const session = new DeviceSession(
      (bytes) => written.push([Date.now(), bytes]),
      (received) => rows.push(...received.rows),
    );
    session.linkUp();
    const printFor = async (milliseconds) => {
      for (let left = milliseconds; left > 0; left -= 100) {
        session.receive(new TextEncoder().encode('still here\r\n'));
        await vi.advanceTimersByTimeAsync(100);
      }
    };
    return { session, rows, written, printFor };
  }

  test('is asked for logs for longer than a boot loader runs, and then left alone', async () => {
    const { written, printFor } = printing();
    await printFor(120_000);
    expect(written).toHaveLength(9);
    expect(written.at(-1)[0] - written[0][0]).toBeGreaterThan(20_000);
  });

  test('without a break, after a cut frame, is still shown', async () => {
    const { session, rows, printFor } = printing();
    session.receive(hexBytes('7ea5032a10'));
    await printFor(2100);
    expect(render(rows).slice(0, 2)).toEqual([
      { kind: 'corrupt-frame' },
      { kind: 'text', text: 'still here\r\n' },
    ]);
  });
});
