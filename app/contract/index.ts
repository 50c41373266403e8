// Every channel between the window and the services. A channel's name is `service.verb`.
import type { z } from 'zod';
import type { Failure } from '../base/error.ts';
import { CAPTURE_CHANNELS } from './captures.ts';
import { DEVICE_CHANNELS, type DeviceEvents } from './devices.ts';
import { FILE_CHANNELS } from './files.ts';
import { LIBRARY_CHANNELS } from './library.ts';
import { LOG_CHANNELS, type LogEvents } from './logs.ts';
import { MAP_CHANNELS, REGISTER_CHANNELS, type RegisterEvents } from './registers.ts';
import { VARIABLE_CHANNELS } from './variables.ts';
import { MEMORY_CHANNELS } from './memory.ts';
import { FLASH_CHANNELS, type FlashEvents } from './flash.ts';
import { SHARING_CHANNELS } from './sharing.ts';
import { PROJECT_DATA_CHANNELS } from './project-data.ts';
import { PROJECT_CHANNELS, type ProjectEvents } from './project.ts';
import { OUTPUT_CHANNELS, type OutputEvents } from './outputs.ts';
import { SESSION_CHANNELS, type SessionEvents } from './session.ts';
import { TOKEN_CHANNELS } from './tokens.ts';
import { TRIAGE_CHANNELS } from './triage.ts';

export const CHANNELS = {
  ...SESSION_CHANNELS,
  ...FILE_CHANNELS,
  ...TRIAGE_CHANNELS,
  ...LIBRARY_CHANNELS,
  ...DEVICE_CHANNELS,
  ...CAPTURE_CHANNELS,
  ...TOKEN_CHANNELS,
  ...LOG_CHANNELS,
  ...MAP_CHANNELS,
  ...REGISTER_CHANNELS,
  ...VARIABLE_CHANNELS,
  ...MEMORY_CHANNELS,
  ...FLASH_CHANNELS,
  ...SHARING_CHANNELS,
  ...PROJECT_DATA_CHANNELS,
  ...PROJECT_CHANNELS,
  ...OUTPUT_CHANNELS,
};

export type Events = SessionEvents &
  LogEvents &
  DeviceEvents &
  RegisterEvents &
  ProjectEvents &
  FlashEvents &
  OutputEvents;

export type ChannelName = keyof typeof CHANNELS;
export type RequestOf<Name extends ChannelName> = z.infer<(typeof CHANNELS)[Name]['request']>;
export type ResultOf<Name extends ChannelName> = ReturnType<
  NonNullable<(typeof CHANNELS)[Name]['result']>
>;

type PrefixOf<Name> = Name extends `${infer Prefix}.${string}` ? Prefix : never;
export type ServiceName = PrefixOf<ChannelName>;

/** What a service implements: one function for each of its channels. */
export type Handlers<Service extends ServiceName> = {
  [Name in ChannelName as Name extends `${Service}.${infer Verb}` ? Verb : never]: (
    request: RequestOf<Name>,
  ) => ResultOf<Name> | Promise<ResultOf<Name>>;
};

export type Reply = { result: unknown } | { failure: Failure };
export type EventMessage = {
  [Name in keyof Events]: { event: Name; data: Events[Name] };
}[keyof Events];
