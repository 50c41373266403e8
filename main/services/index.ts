import type { ChannelName, Handlers, ServiceName } from '../../app/contract/index.ts';
import type { ServiceContext } from './context.ts';

export type WorkerService = Exclude<ServiceName, 'session'>;

interface Service<Name extends ServiceName> {
  /** Services of one lane share a worker, so long work never holds up another lane's answers. */
  lane: string;
  load(): Promise<{ default: (context: ServiceContext) => Handlers<Name> }>;
}

export const SERVICES: { [Name in WorkerService]: Service<Name> } = {
  triage: { lane: 'queries', load: () => import('./triage.ts') },
  library: { lane: 'queries', load: () => import('./library.ts') },
  preferences: { lane: 'queries', load: () => import('./preferences.ts') },
  uploads: { lane: 'queries', load: () => import('./uploads.ts') },
  tokens: { lane: 'tokens', load: () => import('./tokens.ts') },
  bytes: { lane: 'tokens', load: () => import('./bytes.ts') },
  logs: { lane: 'logs', load: () => import('./logs.ts') },
  devices: { lane: 'devices', load: () => import('./devices.ts') },
  registers: { lane: 'devices', load: () => import('./registers.ts') },
  maps: { lane: 'maps', load: () => import('./maps.ts') },
  captures: { lane: 'queries', load: () => import('./captures.ts') },
  variables: { lane: 'queries', load: () => import('./variables.ts') },
  memory: { lane: 'queries', load: () => import('./memory.ts') },
  flash: { lane: 'flash', load: () => import('./flash.ts') },
  sharing: { lane: 'sharing', load: () => import('./sharing.ts') },
  projectData: { lane: 'inspect', load: () => import('./project-data.ts') },
  project: { lane: 'project', load: () => import('./project.ts') },
  outputs: { lane: 'outputs', load: () => import('./outputs.ts') },
  jobs: { lane: 'jobs', load: () => import('./jobs.ts') },
};

/** These channels need none of their service's state, so another lane can answer them. */
export const BORROWED_LANES: Partial<Record<ChannelName, string>> = {
  // This spares the start of a lane.
  'project.recognise': 'jobs',
  // These can be long work, which must not hold up queries.
  'triage.deleteGroups': 'jobs',
  'triage.deleteCrashes': 'jobs',
  'triage.removeSamples': 'jobs',
  'triage.undo': 'jobs',
};

/**
 * These run as processes rather than threads: the serial addon works only on a main thread, and
 * only a process can safely be ended in the middle of SQLite's work.
 */
export const PROCESS_LANES = ['devices', 'flash', 'outputs'];
