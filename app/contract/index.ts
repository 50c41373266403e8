// Every channel between the window and the services. A channel's name is `service.verb`.
import type { z } from 'zod';
import type { Failure } from '../base/error.ts';
import { CAPTURE_CHANNELS } from './captures.ts';
import type { DeviceEvents } from '../bench/devices/model.ts';
import { DEVICE_CHANNELS } from './devices.ts';
import { FILE_CHANNELS } from './files.ts';
import { LIBRARY_CHANNELS } from './library.ts';
import type { LogEvents } from '../bench/logs/view.ts';
import { LOG_CHANNELS } from './logs.ts';
import { PASTE_CHANNELS } from './paste.ts';
import type { RegisterEvents } from '../chips/view/model.ts';
import { MAP_CHANNELS, REGISTER_CHANNELS } from './registers.ts';
import { VARIABLE_CHANNELS } from './variables.ts';
import { MEMORY_CHANNELS } from './memory.ts';
import type { FlashEvents } from '../crash/flash/overview.ts';
import { FLASH_CHANNELS } from './flash.ts';
import { SHARING_CHANNELS } from './sharing.ts';
import { PROJECT_DATA_CHANNELS } from './project-data.ts';
import type { ProjectEvents } from '../workspace/project/types.ts';
import { PROJECT_CHANNELS } from './project.ts';
import type { OutputEvents } from '../workspace/sizes/view.ts';
import { SIZE_CHANNELS } from './sizes.ts';
import { SESSION_CHANNELS, type SessionEvents } from './session.ts';
import { TOKEN_CHANNELS } from './tokens.ts';
import { TRIAGE_CHANNELS } from './triage.ts';

export const CHANNELS = {
  ...SESSION_CHANNELS,
  ...FILE_CHANNELS,
  ...TRIAGE_CHANNELS,
  ...PASTE_CHANNELS,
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
  ...SIZE_CHANNELS,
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
