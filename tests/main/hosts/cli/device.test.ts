import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { encodeFrame, FrameParser } from '../../../../app/bench/wire/hdlc.ts';
import { defineMethod, METHODS } from '../../../../app/bench/wire/methods.ts';
import {
  DEMO_CRASH_FRAMES,
  DEMO_PROGRAMS,
  DEMO_THREADS,
  startDemoBoard,
} from '../../../support/demo-board.ts';
import { readBytes, root } from '../../../support/paths.ts';
import { needPrograms, scratch, snout, startSnout } from '../../../support/run.ts';
import {
  jsonLines,
  listen,
  pattern,
  ptyTo,
  quickBoard,
  serveBoard,
  until,
  wireBytes,
  wireFixture,
  wireLines,
} from '../../../support/wire.ts';

const TOKENS = ['--token-databases', wireFixture('logs.tokens.csv')];

async function bench(options = {}) {
  const board = quickBoard({ speed: 5, ...options });
  const { address } = await serveBoard(board);
  const home = scratch();
  return {
    board,
    home,
    device: (...args) => startSnout(['device', ...args, '-s', address], { home, cwd: home }).ended,
  };
}

describe('snout logs', () => {
  test('gives a capture as the recorded entries and events', () => {
    const rows = jsonLines(
      snout(['logs', '--file', wireFixture('logs.hdlc'), ...TOKENS, '--json']).stdout,
    );
    expect(rows.filter(({ kind }) => kind === 'log')).toMatchObject(
      wireLines('logs.expected.jsonl'),
    );
    expect(rows.filter(({ kind }) => kind !== 'log')).toEqual(wireLines('logs.events.jsonl'));
  });

  test('prints entries and events for people', () => {
    const { stdout } = snout([
      'logs',
      '--file',
      wireFixture('logs.hdlc'),
      '--ticks-per-second',
      '1000',
      ...TOKENS,
    ]);
    expect(stdout).toContain(
      '00:01:11.961  ERR  shell     history has 73 lines  (commands.cc:3495, RpcThread)\n--- The device dropped 5 entries: Ingress error ---\n',
    );
  });

  test('reads a text log in any encoding, and lets no escape through', () => {
    const log = '\x1b[32mgreen\x1b[0m\r\n\x1b]0;title\r\n$ZkrXhA==\r\nno end';
    for (const input of [log, Buffer.from(`\ufeff${log}`, 'utf16le')]) {
      expect(snout(['logs', '--file', '-', ...TOKENS], { input }).stdout).toBe(
        'green\n\\x1b]0;title\nboot      System init  (main.cc)\nno end\n',
      );
    }
  });

  test('follows a device across a lost link, and records what --file reads again', async () => {
    const far = await listen((socket) => socket.resume().write(wireBytes('logs-addr1.hdlc')));
    const recording = join(scratch(), 'run.hdlc');
    const run = startSnout(['logs', '-s', far.address, '--json', '--record', recording, ...TOKENS]);
    await until(() => run.stdout.includes('Key K'));
    far.pull();
    await until(() => run.stdout.split('Key K').length === 3);
    const { status, stdout, stderr } = await run.interrupt();
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/connection was lost[^]*Connected again after/),
    ]);
    const rows = jsonLines(stdout);
    expect(rows.splice(10, 1)).toEqual([{ before: 10, kind: 'link-gap' }]);
    expect(jsonLines(snout(['logs', '--file', recording, '--json', ...TOKENS]).stdout)).toEqual(
      rows,
    );
  });

  test.for([
    [[], /Name a device/],
    [['--file', 'absent'], /absent: There is no such file/],
    [['--file', 'x', '--simulator'], /cannot be used with/],
    [['-s', 'a:b'], /A socket address is/],
    [['--simulator', '--channel-id', '0'], /whole number from 1/],
  ])('refuses %j', ([args, message]) => {
    expect(snout(['logs', ...args], { cwd: scratch() })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('snout device', () => {
  test('echo, threads, metrics and reboot', async () => {
    const { board, device } = await bench();
    expect((await device('echo', 'héllo')).stdout).toBe('héllo\n');
    expect((await device('threads')).stdout).toMatch(
      /^Thread +Current +Peak +Limit +Suggested\nsensor +\d+ +\d+ +1024 +\d+ +\[#+=*\.+\] \d+%\n/,
    );
    expect((await device('threads', 'idle', '--json')).json()).toMatchObject([
      { name: 'idle', limit: 256, stackEnd: '0x20003600' },
    ]);
    expect((await device('metrics', '--json')).json()).toHaveLength(5);
    board.server.serve(METHODS.reboot, {
      open: (_, call) => setTimeout(() => call.finish('PERMISSION_DENIED'), 700),
    });
    expect(await device('reboot', '--timeout', '60')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('answered PERMISSION_DENIED'),
    });
  });

  test('a stream that has answered ends well when its time is up', async () => {
    const { board, device } = await bench();
    board.server.serve(METHODS.listen, {
      open: (_, call) => call.stream({ firstEntrySequenceId: 7 }),
    });
    expect(await device('call', 'Logs.Listen', '--timeout', '2')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('firstEntrySequenceId'),
      stderr: expect.stringMatching(/^pw.log.Logs.Listen: The stream was still open after 2 s/),
    });
  });

  test('a metric without a value is listed as unknown', async () => {
    const { board, device } = await bench();
    board.server.serve(METHODS.getMetrics, {
      open(_, call) {
        call.stream({ metrics: [{ tokenPath: [0x11] }, { tokenPath: [0x22], asInt: 0 }] });
        call.finish();
      },
    });
    expect((await device('metrics')).stdout).toBe('$#00000011  ?\n$#00000022  0\n');
    expect((await device('metrics', '--json')).json().map(({ value }) => value)).toEqual([null, 0]);
  });

  test('files are pushed, pulled and deleted, and a failure leaves no file', async () => {
    const { home, device } = await bench();
    writeFileSync(join(home, 'in'), pattern(3000));
    expect((await device('push', 'in', '/config/schedule.txt')).status).toBe(0);
    await device('pull', '2', 'out', '--legacy');
    expect(readBytes(join(home, 'out'))).toEqual(pattern(3000));
    expect((await device('pull', '/trace/0.bin', '--json')).json()).toEqual({
      remote: '/trace/0.bin',
      local: '0.bin',
      size: 24_000,
    });
    expect(await device('pull', '/trace/0.bin')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('exists already'),
    });
    await device('rm', '/trace/0.bin');
    expect((await device('files', '--json')).json()).toMatchObject([
      { path: '/config/schedule.txt', size: 3000, writable: true },
    ]);
    expect(await device('pull', '/trace/0.bin', 'lost')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no such file'),
    });
    expect(readdirSync(home).sort()).toEqual(['0.bin', 'in', 'out']);
  });

  test('a crash is stored once, and deleted only when asked and stored', async () => {
    const { board, home, device } = await bench();
    board.files[0].data = pattern(700);
    expect(await device('crashes', '--delete')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('It stays on the device'),
    });
    expect(board.files[0].data).toEqual(pattern(700));
    board.files[0].data = readBytes(join(root, 'resources/samples/crashes/null-call.snapshot'));
    expect((await device('crashes')).stdout).toMatch(
      /stored as crash 1 in group 1, and still on the device/,
    );
    expect((await device('crashes', '--delete', '--json')).json()).toMatchObject([
      { stored: { id: 1, isNew: false }, deleted: true },
    ]);
    expect(board.files[0].data).toBeNull();
    expect(snout(['groups', '--json'], { home }).json()).toMatchObject([{ count: 1 }]);
  });

  test("call takes the user's protos, with streams and exact numbers", async () => {
    const { board, home, device } = await bench();
    writeFileSync(
      join(home, 'sum.proto'),
      'syntax = "proto3"; message N { uint64 n = 1; } service Sums { rpc Run(stream N) returns (stream N); }',
    );
    const schema = { 1: ['n', 'uint64'] };
    let sum = 0n;
    board.server.serve(
      { ...defineMethod('Sums.Run', 'bidirectional'), request: schema, response: schema },
      {
        open() {},
        message: ({ n }, call) => call.stream({ n: (sum += n) }),
        completed: (call) => call.finish(),
      },
    );
    const { stdout } = await device(
      'call',
      'Run',
      '{"n": 18446744073709551613}',
      '{"n": 2}',
      '--proto',
      'sum.proto',
    );
    expect(stdout).toBe('{"n":"18446744073709551613"}\n{"n":"18446744073709551615"}\n');
  });

  test('call sends nothing that crashes a device', async () => {
    const { board, device } = await bench();
    const heard = [];
    board.faults.losesIncoming = (packet) => void heard.push(packet);
    for (const args of [
      ['I2cRead', '{"target_address": 128}'],
      ['Transfer.Write', '{"transferId": 2, "data": "AAAA"}'],
    ]) {
      expect(await device('call', ...args)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('can crash the device'),
      });
    }
    expect(heard).toEqual([]);
  });

  test('a silent device, and one that is gone, are clear failures', async () => {
    const far = await listen((socket) => socket.resume());
    const echo = () => startSnout(['device', '-s', far.address, 'echo', '--timeout', '0.1']).ended;
    expect(await echo()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('did not answer within 0.1 s'),
    });
    const gone = await startSnout(['device', 'echo', '-s', `file:${join(scratch(), 'gone')}`])
      .ended;
    expect(gone).toMatchObject({ status: 1, stderr: expect.stringContaining('no such socket') });
  });

  test('--no-hdlc-encoding speaks bare packets', async () => {
    const board = quickBoard();
    onTestFinished(() => board.detach());
    board.faults.outgoing = (frame, packet) =>
      packet && new FrameParser().parse(frame, 1, frame.length - 1).payload;
    const far = await listen((socket) => {
      socket.on('data', (packet) => board.receive(encodeFrame(82, packet)));
      board.attach((bytes) => socket.write(bytes));
    });
    expect(
      (await startSnout(['device', 'echo', 'bare', '-s', far.address, '--no-hdlc-encoding']).ended)
        .stdout,
    ).toBe('bare\n');
  });
});

test('serial_detokenizer keeps every other byte, and never writes', async (context) => {
  needPrograms(context, 'socat');
  const written = [];
  const stray = Buffer.from(wireLines('echo.jsonl')[1].hex, 'hex');
  let line;
  const { path } = await ptyTo(
    await listen((socket) => (line = socket.on('data', (bytes) => written.push(bytes)))),
  );
  const output = join(scratch(), 'out');
  const run = startSnout([
    'serial_detokenizer',
    wireFixture('logs.tokens.csv'),
    '-d',
    path,
    '-o',
    output,
  ]);
  await until(() => line && existsSync(output));
  line.write(Buffer.concat([stray, Buffer.from('\x1b[1m$ZkrXhA==\r\n')]));
  await until(() => readFileSync(output, 'utf8').endsWith('\r\n'));
  expect((await run.interrupt()).status).toBe(0);
  expect(readFileSync(output)).toEqual(
    Buffer.concat([stray, Buffer.from('\x1b[1m■msg♦System init■module♦boot■file♦src/main.cc\r\n')]),
  );
  expect(written).toEqual([]);
});

test('the demo firmware in QEMU logs, shows its threads, and hands over a real fault', async (context) => {
  needPrograms(context, ...DEMO_PROGRAMS);
  const board = await startDemoBoard({ link: 'socket' });
  onTestFinished(board.stop);
  const home = scratch();
  const tokens = ['--token-databases', board.elf];
  const device = (...args) =>
    startSnout(['device', ...args, ...board.flags, ...tokens], { home }).ended;
  const logs = startSnout(['logs', '--json', ...board.flags, ...tokens]);
  await board.resume();
  await until(() => logs.stdout.includes('21.5'));
  expect(
    jsonLines((await logs.interrupt()).stdout).filter(({ message }) => message?.startsWith('$')),
  ).toEqual([]);
  expect(
    (await device('threads', '--json'))
      .json()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(DEMO_THREADS.toSorted());
  expect(
    (
      await device(
        'call',
        'I2cRead',
        '{"targetAddress": 72, "registerAddress": "AA==", "readSize": 2}',
      )
    ).json(),
  ).toEqual({ value: 'FYA=' });

  const crash = (flags) => snout(['device', 'call', 'Crash', ...flags]);
  expect((await board.restartedBy(crash)).status).toBe(0);
  snout(['import', board.elf], { home });
  expect((await device('crashes', '--delete')).stdout).toMatch(/stored as crash 1 .* deleted from/);
  const report = snout(['groups', 'crash', '1', '--json'], { home }).json();
  expect(
    report.crashFrames.map((frame) => frame.function).slice(0, DEMO_CRASH_FRAMES.length),
  ).toEqual(DEMO_CRASH_FRAMES);
  expect(
    (await device('files', '--json')).json().filter(({ path }) => path.includes('crash')),
  ).toEqual([]);
});
