import type { ChannelName, EventMessage, Reply } from '../../../app/contract/index.ts';

export interface LaneSettings {
  home: string;
  uploadFolder: string;
}

export type ToLane =
  | { start: LaneSettings }
  | { id: number; channel: ChannelName; request: unknown }
  | { close: true };
export type FromLane = { id: number; reply: Reply } | { revision: number } | EventMessage;
