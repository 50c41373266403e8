import type { ChannelName, EventMessage, Handlers, ServiceName } from '../../app/contract/index.ts';
import type { ServiceContext } from './context.ts';

export type WorkerService = Exclude<ServiceName, 'session'>;

export type LaneName =
  | 'queries'
  | 'tokens'
  | 'logs'
  | 'devices'
  | 'maps'
  | 'flash'
  | 'sharing'
  | 'inspect'
  | 'project'
  | 'sizes'
  | 'jobs';

interface LanePlan {
  /** What it works on. The notice that a lane has died names this. */
  work: string;
  /** What the user loses when it dies. */
  loss?: string;
  /** The events that carry its whole state, as they are while it holds none. */
  idle?: EventMessage[];
  /** An empty request that starts its background work again. */
  wake?: ChannelName;
  /**
   * It is a process rather than a thread. The serial addon works only on a main thread, and only a
   * process can safely be ended in the middle of SQLite's work.
   */
  isProcess?: boolean;
}

export const LANES: Record<LaneName, LanePlan> = {
  queries: { work: 'crashes', wake: 'preferences.all' },
  tokens: { work: 'tokens' },
  logs: {
    work: 'logs',
    loss: 'Open your logs again. Devices are still being recorded.',
    idle: [{ event: 'logs.listed', data: [] }],
  },
  devices: {
    work: 'devices',
    loss: 'Every device and chip was disconnected, and recording ended. The capture is kept, but the samples of a sensor that was open are lost. Connect again.',
    idle: [
      { event: 'devices.changed', data: { devices: [], captureId: null, problem: null } },
      { event: 'registers.changed', data: null },
    ],
    isProcess: true,
  },
  maps: { work: 'register maps' },
  flash: { work: 'flash images', isProcess: true },
  sharing: { work: 'sharing' },
  inspect: { work: 'project data' },
  project: {
    work: 'the project',
    loss: 'The output of its tasks is lost.',
    idle: [{ event: 'project.ran', data: [] }],
    wake: 'project.summary',
  },
  sizes: { work: 'sizes', isProcess: true },
  jobs: {
    work: 'imports',
    loss: 'If an import or a backup was running, start it again.',
    idle: [{ event: 'jobs.changed', data: [] }],
    wake: 'jobs.reanalyse',
  },
};

interface Service<Name extends ServiceName> {
  /** Services of one lane share a worker, so long work never holds up another lane's answers. */
  lane: LaneName;
  load(): Promise<{ default: (context: ServiceContext) => Handlers<Name> }>;
}

export const SERVICES: { [Name in WorkerService]: Service<Name> } = {
  triage: { lane: 'queries', load: () => import('./triage.ts') },
  paste: { lane: 'queries', load: () => import('./paste.ts') },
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
  // The channels of the Sizes view were released as `outputs.*`.
  outputs: { lane: 'sizes', load: () => import('./sizes.ts') },
  jobs: { lane: 'jobs', load: () => import('./jobs.ts') },
};

/** These channels need none of their service's state, so another lane can answer them. */
export const BORROWED_LANES: Partial<Record<ChannelName, LaneName>> = {
  // This avoids starting the project's lane.
  'project.recognise': 'jobs',
  // These can be long work, which must not hold up queries.
  'captures.devices': 'sharing',
  'captures.export': 'sharing',
  'triage.deleteGroups': 'jobs',
  'triage.deleteCrashes': 'jobs',
  'triage.removeSamples': 'jobs',
  'triage.undo': 'jobs',
};
