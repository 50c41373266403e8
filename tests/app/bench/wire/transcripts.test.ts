// Each test plays the device's side of a recorded conversation, and checks the host's side against the recording.
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { encodeUtf8, toHex } from '../../../../app/base/bytes.ts';
import { encodeFrame, FrameParser } from '../../../../app/bench/wire/hdlc.ts';
import { decodeMessage } from '../../../../app/bench/wire/messages.ts';
import { CHUNK, defineMethod } from '../../../../app/bench/wire/methods.ts';
import { decodePacket, encodePacket } from '../../../../app/bench/wire/packet.ts';
import { describeStacks, nameMetrics } from '../../../../app/bench/wire/reports.ts';
import { DeviceSession } from '../../../../app/bench/wire/session.ts';
import { hexBytes } from '../../../support/tokens.ts';
import { pattern, wireLines, wireTokens } from '../../../support/wire.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const packetIn = (frame) =>
  decodePacket(new FrameParser().parse(frame, 1, frame.length - 1).payload);

function meaning({ callId, payload, ...packet }, method) {
  expect(callId).toBeGreaterThan(0);
  return {
    ...packet,
    payload: method.startsWith('pw.transfer') ? decodeMessage(CHUNK, payload) : toHex(payload),
  };
}

/** `script` must make the host send exactly the recorded packets, but for their call ids. */
async function replay(name, script, edit = (lines) => lines) {
  const sent = [];
  const session = new DeviceSession(
    (frame) => sent.push(packetIn(frame)),
    () => {},
    { rpcLogging: false },
  );
  session.linkUp();
  const outcome = script(session.client).then(
    () => null,
    (error) => error,
  );
  const callIds = new Map();
  for (const line of edit(wireLines(name))) {
    await vi.advanceTimersByTimeAsync(0);
    const recorded = packetIn(hexBytes(line.hex));
    if (line.from === 'host') {
      for (let waited = 0; sent.length === 0 && waited < 3000; waited += 2)
        await vi.advanceTimersByTimeAsync(2);
      const packet = sent.shift();
      expect(packet, line.meaning).toBeDefined();
      callIds.set(recorded.callId, packet.callId);
      expect(meaning(packet, line.method), line.meaning).toEqual(
        line.instead ?? meaning(recorded, line.method),
      );
    } else if (!line.lost) {
      session.receive(
        encodeFrame(82, encodePacket({ ...recorded, callId: callIds.get(recorded.callId) })),
      );
    }
  }
  expect(await outcome).toBeNull();
  expect(sent).toEqual([]);
}

const statusOf = (promise) =>
  promise.then(
    () => 'OK',
    (error) => error.status,
  );

test('echo', () =>
  replay('echo.jsonl', async (client) => {
    for (const text of ['hello', '', '~}~} flag and escape', 'héllo ✓', 'x'.repeat(64)])
      expect(await client.echo(text)).toBe(text);
    await expect(client.echo('x'.repeat(65))).rejects.toThrow(/over its size limit \(DATA_LOSS\)/);
  }));

test('threads', () =>
  replay('thread-peak-stack.jsonl', async (client) => {
    const stacks = describeStacks(await client.threads(), wireTokens());
    expect(
      stacks.map(({ name, current, peak, limit, warning, suggestedSize }) => [
        name,
        current,
        peak,
        limit,
        warning,
        suggestedSize,
      ]),
    ).toEqual([
      ['IDLE', 72, 104, 512, null, 256],
      ['RpcThread', 412, 1320, 2048, null, 1664],
      ['LogThread', 188, 964, 4096, null, 1216],
      ['TransferThread', 240, 1996, 2048, 'near-limit', 2496],
      ['sensor', 96, 512, 1024, null, 640],
    ]);
    expect(await client.threads('RpcThread')).toHaveLength(1);
    expect(await client.threads('NoSuchThreadName')).toEqual([]);
  }));

test('metrics', () =>
  replay('metrics.jsonl', async (client) => {
    for (const metrics of [await client.metrics(), await client.walkMetrics()]) {
      expect(nameMetrics(metrics, wireTokens('metrics.tokens.csv'))).toEqual([
        { path: ['die_temp_c'], value: 36.5 },
        { path: ['i2c', 'nacks'], value: 0 },
        { path: ['i2c', 'transactions'], value: 1234 },
      ]);
    }
  }));

test('I2C', () =>
  replay('i2c.jsonl', async (client) => {
    const at = (register, address = 0x22, bus = 0) => ({
      bus,
      address,
      register: hexBytes(register),
    });
    expect(toHex(await client.i2cRead(at('0d'), 2))).toBe('7d7e');
    await client.i2cWrite(at('0e'), hexBytes('bc01'));
    expect(toHex(await client.i2cRead(at('0d'), 4))).toBe('7dbc0160');
    expect(await statusOf(client.i2cRead(at('00', 0x23), 1))).toBe('UNAVAILABLE');
    expect(await statusOf(client.i2cRead(at('00', 0x22, 3), 1))).toBe('INVALID_ARGUMENT');
    expect(await statusOf(client.i2cRead(at('00'), 33))).toBe('INVALID_ARGUMENT');
    expect(await statusOf(client.i2cRead(at('0000000000'), 1))).toBe('DATA_LOSS');
  }));

test('listing and deleting files', () =>
  replay('file-list-delete.jsonl', async (client) => {
    const crash = {
      path: '/snapshots/crash_0.snapshot',
      id: 0,
      size: 700,
      readable: true,
      writable: false,
    };
    expect(await client.files()).toEqual([
      crash,
      { ...crash, path: '/trace/0.bin', id: 1, size: 40 },
    ]);
    const list = (path) =>
      client.rpc.open(
        defineMethod('pw.file.FileSystem.List', 'server-stream'),
        encodeUtf8(`\n${String.fromCharCode(path.length)}${path}`),
      ).done;
    expect([await statusOf(list('/trace/0.bin')), await statusOf(list('/'))]).toEqual([
      'OK',
      'NOT_FOUND',
    ]);
    await client.deleteFile('/trace/0.bin');
    expect(await client.files()).toEqual([crash]);
    await expect(client.deleteFile('/trace/0.bin')).rejects.toThrow(
      '/trace/0.bin: The device has no such file.',
    );
  }));

test('errors and cancelling', () =>
  replay(
    'rpc-errors.jsonl',
    async (client) => {
      expect(await statusOf(client.reboot())).toBe('NOT_FOUND');
      const answers = [];
      const call = client.rpc.open(
        defineMethod('pw.rpc.Benchmark.BidirectionalEcho', 'bidirectional'),
        undefined,
        {
          onMessage: (payload) =>
            answers.push(toHex(payload)) === 1 ? call.send(new Uint8Array()) : call.cancel(),
        },
      );
      call.send(hexBytes('0a036f6e65'));
      expect([await statusOf(call.done), answers]).toEqual(['CANCELLED', ['0a036f6e65', '']]);
      // The rest of the recording is packets that no correct host sends.
    },
    (lines) =>
      lines.slice(
        0,
        lines.findIndex((line) => line.meaning.includes('hand-made')),
      ),
  ));

test('a crash snapshot', () =>
  replay('crash-snapshot.jsonl', async (client) => {
    const [file, ...others] = await client.crashes();
    expect([await client.readFile(file), others]).toEqual([pattern(700), []]);
    await client.deleteFile(file.path);
    expect(await client.crashes()).toEqual([]);
    expect(await statusOf(client.readFile(file))).toBe('DATA_LOSS');
  }));

test('refused transfers', () =>
  replay('transfer-errors.jsonl', async ({ transfers }) => {
    await expect(transfers.read(99)).rejects.toThrow(
      'Transfer of resource 99: The device has no such resource (NOT_FOUND).',
    );
    expect(await statusOf(transfers.write(7, pattern(10)))).toBe('PERMISSION_DENIED');
  }));

test.for(['v2', 'legacy', 'lost-chunk'])('a read: %s', (kind) =>
  replay(`transfer-read-${kind}.jsonl`, async ({ transfers }) => {
    expect(await transfers.read(7, { legacy: kind === 'legacy' })).toEqual(pattern(3000));
  }),
);

test('a read whose last chunk is lost', () =>
  replay(
    'transfer-read-timeout.jsonl',
    async ({ transfers }) => expect(await transfers.read(1)).toEqual(pattern(40)),
    (lines) => {
      // The recorded host opens again after the silence. Snout asks only for what it lacks.
      const [again, more] = [lines[6], lines[8]];
      const like = (line, payload) => ({
        ...line,
        instead: { ...meaning(packetIn(hexBytes(line.hex)), line.method), payload },
      });
      const window = { offset: 40, windowEndOffset: 1064, maxChunkSizeBytes: 1024, sessionId: 1 };
      return lines
        .with(6, like(again, { ...window, type: 2 }))
        .with(8, like(more, { ...window, type: 3 }));
    },
  ));

test.for(['v2', 'legacy'])('a write: %s', (kind) =>
  replay(`transfer-write-${kind}.jsonl`, ({ transfers }) =>
    transfers.write(8, pattern(2000), { legacy: kind === 'legacy' }),
  ),
);
