import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { LogDecoder } from '../../../../app/bench/wire/log-decoder.ts';
import { METHODS, sameMethod } from '../../../../app/bench/wire/methods.ts';
import { parseSocketAddress } from '../../../../main/bench/devices/socket-link.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import {
  listen,
  pattern,
  ptyTo,
  quickBoard,
  render,
  serveBoard,
  until,
  watchDevice,
} from '../../../support/wire.ts';

const LINKS = {
  simulator: (board) => ({ kind: 'simulator', board }),
  tcp: async (board) => (await serveBoard(board)).target,
  unix: async (board) => (await serveBoard(board, join(scratch(), 'socket'))).target,
  serial: async (board, context) => {
    needPrograms(context, 'socat');
    return { kind: 'serial', path: (await ptyTo(await serveBoard(board))).path };
  },
};

describe.for(Object.keys(LINKS))('over %s', (kind) => {
  async function connected(context) {
    const board = quickBoard();
    const watched = watchDevice(await LINKS[kind](board, context), { listPorts: async () => [] });
    await watched.device.open();
    await until(() => watched.count('log') > 3);
    return { board, ...watched };
  }

  test('logs, calls, transfers and text work', async (context) => {
    const { device, client, rows } = await connected(context);
    expect(rows()).toContainEqual(
      expect.objectContaining({
        module: 'sensor',
        message: expect.stringMatching(/^temperature=19\.\d\d humidity=/),
      }),
    );
    expect(await client.echo('~}')).toBe('~}');
    await client.transfers.write(2, pattern(5000));
    expect(await client.readFile(await client.findFile('/config/schedule.txt'))).toEqual(
      pattern(5000),
    );
    device.sendText('help\r\n');
    await until(() => rows().some(({ text }) => text === 'Commands: help, reboot, crash\r\n'));
  });

  test('a crash restarts the log and leaves a snapshot, and stored input decodes to the same rows', async (context) => {
    const { device, client, count, inputs, raw } = await connected(context);
    await client.crash();
    await until(() => count('restart') === 1);
    const [file] = await client.crashes();
    expect((await client.readFile(file)).length).toBe(file.size);
    await device.close();
    const decoder = new LogDecoder();
    const again = inputs.flatMap((input) =>
      typeof input === 'string' ? decoder.mark(input) : decoder.write(input),
    );
    expect(render(again)).toEqual(render(raw));
  });

  test('nothing arrives during a pause, and nothing is lost by it', async (context) => {
    const { device, count } = await connected(context);
    device.pause();
    const [before, gaps] = [count('log'), count('sequence-gap')];
    await sleep(100);
    expect(count('log')).toBe(before);
    device.resume();
    await until(() => count('log') > before + 10);
    expect(count('sequence-gap') + count('corrupt-frame')).toBe(gaps);
  });
});

describe('a link that is pulled', () => {
  test('in the middle of a frame comes back, with the gap marked', async () => {
    const board = quickBoard();
    const far = await serveBoard(board);
    const { device, rows, count, states } = watchDevice(far.target);
    await device.open();
    await until(() => count('log') > 3);
    board.faults.outgoing = (bytes) => {
      board.faults.outgoing = () => null;
      setImmediate(far.pull);
      return bytes.subarray(0, 15);
    };
    await until(() => count('link-gap') === 1);
    board.faults = {};
    await until(() => count('sequence-gap') === 1 && rows().at(-1).kind === 'log');
    expect(
      rows()
        .map(({ kind }) => kind)
        .filter((kind) => kind !== 'log' && kind !== 'text'),
    ).toEqual(['corrupt-frame', 'link-gap', 'sequence-gap']);
    expect(states.map(({ status }) => status)).toEqual([
      'connecting',
      'connected',
      'reconnecting',
      'connected',
    ]);
    expect(states.at(-1).gapMs).toBeGreaterThan(50);
  });

  test('in the middle of a transfer fails it, and the next one works', async () => {
    const board = quickBoard();
    const far = await serveBoard(board);
    const { device, client } = watchDevice(far.target);
    await device.open();
    const onProgress = (bytes) => bytes > 2000 && far.pull();
    await expect(client.transfers.read(1, { onProgress })).rejects.toThrow(
      /resource 1, after \d+ bytes: .*connection was lost/,
    );
    await expect(client.echo('x')).rejects.toMatchObject({ status: 'UNAVAILABLE' });
    await until(() => device.state.status === 'connected');
    expect(await client.transfers.read(1)).toEqual(pattern(24_000));
  });

  test('stays closed if it is not to reconnect', async () => {
    const far = await listen((socket) => socket.end('bye\n'));
    const { device, rows } = watchDevice(far.target, { reconnect: false, rpcLogging: false });
    await device.open();
    await until(() => device.state.status === 'closed');
    expect(rows()).toEqual([{ kind: 'text', text: 'bye\n' }, { kind: 'link-gap' }]);
  });
});

describe('listening for logs', () => {
  test('takes the stream over from an earlier program', async () => {
    const far = await serveBoard(quickBoard());
    const first = watchDevice(far.target, { rpcLogging: 'once-framed' });
    await first.device.open();
    await first.client.echo('uses up call id 1');
    await first.device.close();
    const second = watchDevice(far.target);
    await second.device.open();
    await until(() => second.count('log') > 5);
  });

  test('asks again after a reboot that forgets the call', async () => {
    const board = quickBoard();
    const { device, count, rows } = watchDevice({ kind: 'simulator', board });
    await device.open();
    await until(() => count('log') > 3);
    board.server.forgetCalls();
    board.print('booting\r\n');
    await until(() => rows().some(({ text }) => text === 'booting\r\n'));
    const before = count('log');
    await until(() => count('log') > before);
  });

  test.for([false, 'once-framed'])(
    'set to %s writes nothing to a device that prints text',
    async (rpcLogging) => {
      const written = [];
      const far = await listen((socket) =>
        socket.on('data', (bytes) => written.push(bytes)).write('login: '),
      );
      const { device, rows } = watchDevice(far.target, { rpcLogging });
      await device.open();
      await until(() => rows().length > 0);
      expect([rows(), written]).toEqual([[{ kind: 'text', text: 'login: ' }], []]);
    },
  );

  test("switched off leaves the device's own stream open", async () => {
    const board = quickBoard();
    const heard = [];
    board.faults.losesIncoming = (packet) => void heard.push(packet);
    const { device, client, count } = watchDevice(
      { kind: 'simulator', board },
      { rpcLogging: false },
    );
    await device.open();
    await until(() => count('log') > 5);
    await client.echo('x');
    expect(heard.filter((packet) => sameMethod(packet, METHODS.listen))).toEqual([]);
  });
});

test('a device that is not there yet is an error, or is waited for', async () => {
  const path = join(scratch(), 'socket');
  const { device } = watchDevice({ kind: 'unix', path });
  await expect(device.open()).rejects.toThrow(/no such socket/);
  expect(device.state.status).toBe('closed');
  await device.open({ wait: true });
  expect(device.state).toMatchObject({
    status: 'reconnecting',
    failure: { status: 'UNAVAILABLE' },
  });
  await serveBoard(quickBoard(), path);
  await until(() => device.state.status === 'connected');
  await expect(device.reset()).rejects.toThrow(/no DTR and RTS/);
});

test('closing while it connects leaves nothing open', async () => {
  let closed = 0;
  const far = await listen((socket) => socket.resume().on('close', () => closed++));
  const { device } = watchDevice(far.target);
  const opening = device.open();
  await Promise.resolve();
  await Promise.all([device.close(), opening]);
  await until(() => closed === 1);
  expect(device.state.status).toBe('closed');
});

test('socket addresses', () => {
  const tcp = (host, port = 33000) => ({ kind: 'tcp', host, port });
  expect(
    ['default', 'board', 'board:7', '[::1]', '[fe80::1%eth0]:9', 'file:/a:b'].map(
      parseSocketAddress,
    ),
  ).toEqual([
    tcp('localhost'),
    tcp('board'),
    tcp('board', 7),
    tcp('::1'),
    tcp('fe80::1%eth0', 9),
    { kind: 'unix', path: '/a:b' },
  ]);
  for (const bad of ['', ':1', 'a:0', 'a:65536', 'a:b', '::1', 'file:', '/dev/x']) {
    expect(() => parseSocketAddress(bad)).toThrow(/A socket address is/);
  }
});
