import { z } from 'zod';
import { answers, id } from './channel.ts';

export interface Job {
  id: number;
  title: string;
  done: number;
  total: number;
}

export const SESSION_CHANNELS = {
  'session.describe': answers<{ version: string; home: string }>().to({}),
  /** The files named at launch, or opened through the system since. Each is given once. */
  'session.takeFiles': answers<string[]>().to({}),
  'jobs.cancel': answers().to({ id }),
  /** What the window remembers, such as the widths of panes. */
  'preferences.all': answers<Record<string, unknown>>().to({}),
  'preferences.set': answers().to({ key: z.string().max(100), value: z.json() }),
};

export interface SessionEvents {
  'session.filesWaiting': null;
  /** All long work that is under way. */
  'jobs.changed': Job[];
  /** Crashes, groups or the library changed, in this process or another. */
  'store.changed': null;
}
