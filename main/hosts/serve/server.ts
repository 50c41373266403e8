import { randomBytes, timingSafeEqual } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { WebSocketServer, type WebSocket } from 'ws';
import { SnoutError } from '../../../app/base/error.ts';
import { SOCKET_PATH } from '../../../app/contract/bridge.ts';
import type { Backend } from '../backend/backend.ts';
import { readFile } from '../../base/guarded.ts';
import { BUILT, isInside } from '../../base/places.ts';

const PAGE = join(BUILT, 'renderer');
const MAX_MESSAGE_BYTES = 32 << 20;
/** Any port, because an SSH tunnel may give the page another. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/;

const CONTENT_TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
};

export interface Server {
  /** The page's address, with the token. */
  url: string;
  close(): Promise<void>;
}

/** Serves the page and its channels on loopback, to whoever has this launch's token. */
export async function startServer(backend: Backend, port: number): Promise<Server> {
  const token = randomBytes(24).toString('base64url');
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  const server = createServer(
    (request, response) => void respond(admit(request, token), response, token),
  );
  server.on('upgrade', (request: IncomingMessage, socket, head) => {
    socket.on('error', () => socket.destroy());
    if (admit(request, token) !== SOCKET_PATH)
      socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
    else sockets.handleUpgrade(request, socket, head, (client) => connect(client, backend));
  });

  await new Promise<void>((resolve, reject) => {
    server.once('error', (error: NodeJS.ErrnoException) => {
      const cause = error.code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${error.code})`;
      reject(
        new SnoutError(
          'UNAVAILABLE',
          `Port ${port} ${cause}. Choose another with --port, or --port 0 for a free one.`,
        ),
      );
    });
    server.listen(port, '127.0.0.1', resolve);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`,
    close: () =>
      new Promise((resolve) => {
        for (const client of sockets.clients) client.terminate();
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

/**
 * The path that a request asks for, or null if it is refused. The page's files carry the token as
 * their first folder: a cookie would also go to every other server on this host.
 */
function admit(
  { headers: { host = '', origin }, url = '' }: IncomingMessage,
  token: string,
): string | null {
  if (!LOOPBACK_HOST.test(host) || (origin !== undefined && origin !== `http://${host}`))
    return null;
  const [path = '', query] = url.split('?');
  const isToken = (text: string | null): boolean => {
    const given = Buffer.from(text ?? '');
    return given.length === token.length && timingSafeEqual(given, Buffer.from(token));
  };
  if (isToken(new URLSearchParams(query).get('token'))) return path;
  return isToken(path.split('/')[1] ?? null) ? path.slice(token.length + 1) : null;
}

async function respond(
  path: string | null,
  response: ServerResponse,
  token: string,
): Promise<void> {
  const send = (status: number, type: string, body: string | Buffer): void =>
    void response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
  if (path === null) {
    return send(
      403,
      'text/plain',
      'Open the address that `snout serve` printed, with its token.\n',
    );
  }
  const file = join(PAGE, path === '/' ? 'index.html' : path);
  const type = CONTENT_TYPES[extname(file)];
  const body = type && isInside(PAGE, file) ? await readFile(file).catch(() => null) : null;
  if (!type || !body) return send(404, 'text/plain', 'There is no such file.\n');
  send(
    200,
    type,
    path === '/' ? body.toString().replace('<head>', `<head><base href="/${token}/" />`) : body,
  );
}

function connect(client: WebSocket, backend: Backend): void {
  const send = (message: unknown): void => client.send(JSON.stringify(message));
  client.on('close', backend.listen(send));
  client.on('error', () => client.terminate());
  client.on('message', (data: Buffer) => {
    const { id = null, channel, request } = parse(data);
    void backend.request(channel, request).then((reply) => send({ id, reply }));
  });
}

function parse(data: Buffer): { id?: unknown; channel?: unknown; request?: unknown } {
  try {
    return (JSON.parse(data.toString()) as object | null) ?? {};
  } catch {
    return {};
  }
}
