import { connect, type Socket } from 'node:net';
import { messageOf, SnoutError, type Status } from '../../../app/base/error.ts';
import { plainBytes } from '../../base/read.ts';
import { DRAIN_MS, type Link, type LinkEvents } from './link.ts';

export const DEFAULT_PORT = 33000;
const CONNECT_MS = 5000;
const KEEP_ALIVE_MS = 5000;

export type SocketTarget =
  { kind: 'tcp'; host: string; port: number } | { kind: 'unix'; path: string };

const CAUSES: Record<string, [Status, string]> = {
  ECONNREFUSED: ['UNAVAILABLE', 'Nothing listens there. Start the device or its bridge first.'],
  ENOENT: ['UNAVAILABLE', 'There is no such socket. Start the device or its bridge first.'],
  ENOTFOUND: ['UNAVAILABLE', 'No host has this name.'],
  EACCES: ['PERMISSION_DENIED', "Permission denied. Check the socket's owner and mode."],
  ETIMEDOUT: [
    'UNAVAILABLE',
    `It did not answer within ${CONNECT_MS / 1000} s. Check the address and the network.`,
  ],
};

/** Reads `default`, `host`, `host:port`, `[v6]`, `[v6]:port` or `file:PATH`. */
export function parseSocketAddress(text: string): SocketTarget {
  if (text === 'default') return { kind: 'tcp', host: 'localhost', port: DEFAULT_PORT };
  if (/^file:./.test(text)) return { kind: 'unix', path: text.slice('file:'.length) };
  const [, v6, name, digits] = /^(?:\[([^\]\s]+)\]|([^:[\]\s/]+))(?::(\d+))?$/.exec(text) ?? [];
  const host = v6 ?? name;
  const port = Number(digits ?? DEFAULT_PORT);
  if (host === undefined || port < 1 || port > 65535) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${text}: A socket address is default, HOST, HOST:PORT, [IPV6]:PORT or file:PATH, with a port from 1 to 65535.`,
    );
  }
  return { kind: 'tcp', host, port };
}

export function socketName(target: SocketTarget): string {
  if (target.kind === 'unix') return `file:${target.path}`;
  return `${target.host.includes(':') ? `[${target.host}]` : target.host}:${target.port}`;
}

function connected(target: SocketTarget): Promise<Socket> {
  const socket = connect(
    target.kind === 'unix'
      ? { path: target.path }
      : {
          host: target.host,
          port: target.port,
          noDelay: true,
          keepAlive: true,
          keepAliveInitialDelay: KEEP_ALIVE_MS,
        },
  );
  return new Promise((resolve, reject) => {
    const fail = (error: Partial<NodeJS.ErrnoException>): void => {
      socket.destroy();
      const [status, cause] = CAUSES[error.code ?? ''] ?? [
        'UNAVAILABLE',
        messageOf(error) || error.code,
      ];
      reject(new SnoutError(status, `${socketName(target)}: ${cause}`));
    };
    socket.setTimeout(CONNECT_MS, () => fail({ code: 'ETIMEDOUT' }));
    socket.on('error', fail).once('connect', () => resolve(socket.setTimeout(0)));
  });
}

export async function openSocket(target: SocketTarget, events: LinkEvents): Promise<Link> {
  const socket = await connected(target);
  const lost = (): void => events.lost();
  socket
    .pause()
    .on('data', (chunk: Buffer) => events.data(plainBytes(chunk)))
    .once('close', lost);
  return {
    name: socketName(target),
    write: (bytes) => void (socket.writable && socket.write(bytes)),
    pause: () => void socket.pause(),
    resume: () => void socket.resume(),
    close: () =>
      new Promise((resolve) => {
        if (socket.off('close', lost).destroyed) return resolve();
        const deadline = setTimeout(() => socket.destroy(), DRAIN_MS);
        socket.once('close', () => resolve(clearTimeout(deadline)));
        // Reading on keeps the system from answering unread bytes with a reset.
        socket.removeAllListeners('data').resume().destroySoon();
      }),
  };
}
