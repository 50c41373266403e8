import type { ChannelName, EventMessage, Reply } from './index.ts';

/** What a host gives the page: Electron through its preload script, `serve` through a WebSocket. */
export interface Bridge {
  request(channel: ChannelName, request: unknown): Promise<Reply>;
  listen(listener: (message: EventMessage) => void): void;
  /** Where a dropped file is on disk. Only Electron knows; elsewhere files are uploaded. */
  pathOf?(file: never): string;
}

export const BRIDGE_NAME = 'snout';
export const IPC_REQUEST = 'snout:request';
export const IPC_EVENT = 'snout:event';
export const SOCKET_PATH = '/channels';
