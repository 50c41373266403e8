import { z } from 'zod';
import type { ProjectData } from '../crash/project-data/types.ts';
import type { TraceEvent } from '../crash/trace/events.ts';
import { answers, corePlace, path, shortText } from './channel.ts';

export interface StoredProto {
  /** Where it came from, which also identifies it. */
  source: string;
  imports: string[];
  /** Those that can declare fields of a snapshot, a thread or a log entry. */
  messages: string[];
  warnings: string[];
}

export interface AddedProtos {
  added: number;
  duplicates: number;
  ignored: number;
  failed: { path: string; message: string }[];
  warnings: string[];
}

export interface TraceState {
  /** Changes when the events could read differently, so that a long trace is not sent again sooner. */
  revision: number;
  /** Null until the user gives it. */
  ticksPerSecond: number | null;
}

export const TRACE_PAGE_EVENTS = 10_000;

/** What all events of one token have in common. */
export type SharedByEvents = Omit<TraceEvent, 'offset' | 'ticks' | 'id' | 'data'>;

/** Some events of a trace. What they share is sent once. */
export interface TracePage {
  /** Of the whole trace, as are the problems. */
  eventCount: number;
  problems: string[];
  shared: SharedByEvents[];
  rows: [
    shared: number,
    offset: number,
    ticks: number,
    id: TraceEvent['id'],
    data: TraceEvent['data'],
  ][];
}

export const PROJECT_DATA_CHANNELS = {
  'projectData.fields': answers<ProjectData & { chosen: string[] }>().to(corePlace),
  'projectData.trace': answers<TracePage>().to({ ...corePlace, first: z.int().nonnegative() }),
  'projectData.traceState': answers<TraceState>().to(corePlace),
  /** Both hold for every crash with this one's project name. */
  'projectData.chooseMessages': answers().to({
    ...corePlace,
    messages: z.array(shortText).max(100),
  }),
  'projectData.setTickRate': answers().to({ ...corePlace, rate: shortText }),
  'projectData.protos': answers<StoredProto[]>().to({}),
  'projectData.removeProto': answers().to({ source: path }),
};
