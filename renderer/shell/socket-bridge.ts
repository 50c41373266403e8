import { SOCKET_PATH, type Bridge } from '../../app/contract/bridge.ts';
import type { EventMessage, Reply } from '../../app/contract/index.ts';

const CLOSED: Reply = {
  failure: {
    status: 'UNAVAILABLE',
    message:
      'The connection to `snout serve` is lost. Start it again, and open the address that it prints.',
  },
};

/** The bridge of a page that `snout serve` delivered. */
export function connectSocket(onClose: () => void): Bridge {
  const socket = new WebSocket(`ws://${location.host}${SOCKET_PATH}${location.search}`);
  const waiting = new Map<number, (reply: Reply) => void>();
  const listeners: ((message: EventMessage) => void)[] = [];
  let lastId = 0;
  const settled = new Promise((resolve) => {
    socket.addEventListener('open', resolve);
    socket.addEventListener('close', resolve);
  });

  socket.addEventListener('message', ({ data }: MessageEvent<string>) => {
    const message = JSON.parse(data) as EventMessage | { id: number; reply: Reply };
    if ('event' in message) return listeners.forEach((listener) => listener(message));
    waiting.get(message.id)?.(message.reply);
    waiting.delete(message.id);
  });
  socket.addEventListener('close', () => {
    for (const resolve of waiting.values()) resolve(CLOSED);
    onClose();
  });

  return {
    listen: (listener) => void listeners.push(listener),
    async request(channel, request) {
      await settled;
      if (socket.readyState !== WebSocket.OPEN) return CLOSED;
      const id = ++lastId;
      socket.send(JSON.stringify({ id, channel, request }));
      return new Promise((resolve) => waiting.set(id, resolve));
    },
  };
}
