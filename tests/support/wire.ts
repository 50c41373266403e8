import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { SimulatedBoard } from '../../app/bench/simulator/board.ts';
import { simulatorTokens } from '../../app/bench/simulator/thermostat.ts';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../app/firmware/tokens/detokenizer.ts';
import { readDatabase } from '../../app/firmware/tokens/read-database.ts';
import { LogRenderer } from '../../app/bench/wire/log-renderer.ts';
import { rowJson } from '../../app/bench/wire/row-json.ts';
import { LiveDevice } from '../../main/bench/devices/live-device.ts';
import { Random } from '../fuzz/random.ts';
import { fixture, readBytes } from './paths.ts';
import { scratch } from './run.ts';
import { TEST_SEED } from './seed.ts';

export const wireFixture = (name) => fixture('wire', name);
export const wireBytes = (name) => readBytes(wireFixture(name));
export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
export const wireLines = (name) => jsonLines(readFileSync(wireFixture(name), 'utf8'));
export const wireTokens = (name = 'logs.tokens.csv') =>
  new TokenDatabase(readDatabase(wireBytes(name), name).entries);

export function render(rows, tokens = wireTokens()) {
  const renderer = new LogRenderer(new Detokenizer(tokens));
  return rows.map((row) => rowJson(renderer.render(row)));
}

/** The content of every resource in the recorded transfers. */
export const pattern = (size) => Uint8Array.from({ length: size }, (_, i) => i * 7 + (i >> 8));

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 5 });

export function quickBoard(options = {}) {
  const noise = new Random(TEST_SEED);
  return new SimulatedBoard({ speed: 20, random: () => noise.word() / 2 ** 32, ...options });
}

/** A device that is closed when the test ends, with all that it reported. */
export function watchDevice(target, options = {}) {
  const device = new LiveDevice(target, options);
  const seen = { inputs: [], raw: [], states: [] };
  device.on('received', ({ input, rows }) => {
    seen.inputs.push(input);
    seen.raw.push(...rows);
  });
  device.on('state', (state) => seen.states.push(state));
  onTestFinished(() => device.close());
  const rows = () => render(seen.raw, new TokenDatabase(simulatorTokens()));
  return {
    device,
    client: device.client,
    ...seen,
    rows,
    count: (kind) => seen.raw.filter((row) => row.kind === kind).length,
  };
}

/** Listens on a free loopback port, or on a Unix socket at `path`. */
export async function listen(onConnection, path = undefined) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => {}));
    onConnection(socket);
  });
  await new Promise((resolve) =>
    server.listen(path ? { path } : { host: '127.0.0.1', port: 0 }, resolve),
  );
  const port = server.address().port;
  const pull = () => sockets.forEach((socket) => socket.end());
  const stop = () => {
    sockets.forEach((socket) => socket.destroy());
    return new Promise((resolve) => server.close(resolve));
  };
  onTestFinished(stop);
  return {
    target: path ? { kind: 'unix', path } : { kind: 'tcp', host: '127.0.0.1', port },
    address: path ? `file:${path}` : `127.0.0.1:${port}`,
    pull,
    stop,
  };
}

/** Puts a board behind a socket. */
export function serveBoard(board, path = undefined) {
  let current;
  onTestFinished(() => board.detach());
  return listen((socket) => {
    current = socket;
    socket
      .on('data', (bytes) => board.receive(bytes))
      .on('close', () => current === socket && board.detach());
    board.attach((bytes) => socket.writable && socket.write(bytes));
  }, path);
}

/** A new pseudo-terminal at `path`, whose other end is the socket server `far`. It connects once the port is opened. */
export async function ptyTo(far, path = join(scratch(), 'tty')) {
  const peer =
    far.target.kind === 'unix' ? `UNIX-CONNECT:${far.target.path}` : `TCP:${far.address}`;
  const socat = spawn('socat', [`pty,raw,echo=0,wait-slave,pty-interval=0.1,link=${path}`, peer], {
    stdio: 'ignore',
  });
  const ended = new Promise((resolve) => socat.once('exit', resolve));
  const unplug = () => (socat.kill(), ended);
  onTestFinished(unplug);
  await until(() => existsSync(path));
  return { path, unplug };
}
