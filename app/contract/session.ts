import { z } from 'zod';
import { id, path, pathOrEmpty, shortText } from '../base/schemas.ts';
import { answers } from './channel.ts';

export interface Job {
  id: number;
  title: string;
  done: number;
  total: number;
}

export const CHOICES = ['file', 'folder', 'new-file'] as const;
export type Choice = (typeof CHOICES)[number];

/** Their long work never pauses to answer, so it is cancelled by ending their worker. */
export const CANCELLABLE_SERVICES = ['flash', 'outputs'] as const;
export type CancellableService = (typeof CANCELLABLE_SERVICES)[number];

export const SESSION_CHANNELS = {
  'session.describe': answers<{ version: string; home: string; hasDialogs: boolean }>().to({}),
  /** Shows the system's dialog, where the host has dialogs. Null if nothing was chosen. */
  'session.choose': answers<string | null>().to({ what: z.enum(CHOICES), suggestion: shortText }),
  /** The same for files to open. Empty if nothing was chosen. */
  'session.chooseFiles': answers<string[]>().to({ multiple: z.boolean() }),
  /** The files named at launch, or opened through the system since. Each is given once. */
  'session.takeFiles': answers<string[]>().to({}),
  /** Sends the latest of each event that carries a service's whole state, such as `devices.changed`, again. */
  'session.announceStatus': answers().to({}),
  /** Fails the service's unanswered requests as CANCELLED. */
  'session.cancel': answers().to({ service: z.enum(CANCELLABLE_SERVICES) }),
  /** Gives the folder that was written. */
  'jobs.backUp': answers<string>().to({ path }),
  'jobs.cancel': answers().to({ id }),
  /** What the window remembers, such as the widths of panes. */
  'preferences.all': answers<Record<string, unknown>>().to({}),
  /** Null removes the key. A key may hold a path. */
  'preferences.set': answers().to({ key: pathOrEmpty, value: z.json() }),
};

export interface SessionEvents {
  'session.filesWaiting': null;
  /** A menu asks for the command with this title. */
  'session.command': string;
  /** A worker died. This tells the user what was lost. */
  'session.laneStopped': string;
  /** All long work that is under way. */
  'jobs.changed': Job[];
  /** Work that nobody asked for has met a problem. */
  'jobs.warning': string;
  /** Crashes, groups or the library changed, in this process or another. */
  'store.changed': null;
}
