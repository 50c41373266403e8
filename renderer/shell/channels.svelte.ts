import { SnoutError } from '../../app/base/error.ts';
import { BRIDGE_NAME, type Bridge } from '../../app/contract/bridge.ts';
import type {
  ChannelName,
  EventMessage,
  Events,
  RequestOf,
  ResultOf,
} from '../../app/contract/index.ts';
import { connectSocket } from './socket-bridge.ts';

export const link = $state({ isLost: false, storeChanges: 0 });

const bridge =
  (window as { [BRIDGE_NAME]?: Bridge })[BRIDGE_NAME] ?? connectSocket(() => (link.isLost = true));
let listeners: ((message: EventMessage) => void)[] = [];
bridge.listen((message) => listeners.forEach((listener) => listener(message)));

/** Asks a service. A failure is thrown as a SnoutError. */
export async function call<Name extends ChannelName>(
  channel: Name,
  request: RequestOf<Name>,
): Promise<ResultOf<Name>> {
  // Electron's IPC cannot copy Svelte's reactive proxies.
  const reply = await bridge.request(channel, $state.snapshot<unknown>(request));
  if ('failure' in reply) throw new SnoutError(reply.failure.status, reply.failure.message);
  return reply.result as ResultOf<Name>;
}

/** Gives the function that stops listening, so that an effect can return it. */
export function on<Name extends keyof Events>(
  event: Name,
  handle: (data: Events[Name]) => void,
): () => void {
  const listener = (message: EventMessage): void => {
    if (message.event === event) handle(message.data as Events[Name]);
  };
  listeners = [...listeners, listener];
  return () => (listeners = listeners.filter((other) => other !== listener));
}

/** Where a dropped file is on disk; empty if the host cannot tell. */
export function pathOf(file: File): string {
  return bridge.pathOf?.(file as never) ?? '';
}

on('store.changed', () => link.storeChanges++);
