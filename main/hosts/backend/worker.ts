// The program of a lane: it answers the requests that the backend has validated.
import { parentPort } from 'node:worker_threads';
import { toFailure, unlessDamaged } from '../../../app/base/error.ts';
import { memoize, once } from '../../../app/base/memoize.ts';
import type { ChannelName, EventMessage } from '../../../app/contract/index.ts';
import { guardStore } from '../../base/guarded.ts';
import type { ServiceContext } from '../../services/context.ts';
import { SERVICES, type WorkerService } from '../../services/index.ts';
import { Store } from '../../store/store.ts';
import { Triage } from '../../crash/triage/triage.ts';
import type { FromLane, LaneSettings, ToLane } from './lane-messages.ts';

/** How soon the window learns of what another process stored. */
const STORE_POLL_MS = 500;

type AnyHandlers = Record<string, (request: unknown) => unknown>;

const cleanUps: (() => void | Promise<void>)[] = [];
let context: ServiceContext;
let reportRevision = (): void => {};

function send(message: FromLane): void {
  if (parentPort) parentPort.postMessage(message);
  else if (process.connected) process.send?.(message);
}

function openStore(home: string): Store {
  const store = new Store(home);
  let reported = store.revision;
  reportRevision = () => {
    const revision = unlessDamaged(() => store.revision) ?? reported;
    if (revision !== reported) send({ revision: (reported = revision) });
  };
  const timer = setInterval(reportRevision, STORE_POLL_MS);
  cleanUps.unshift(() => {
    clearInterval(timer);
    store.close();
  });
  return store;
}

function start(settings: LaneSettings): void {
  // Another lane of this process may hold the store, even if this one never opens it.
  guardStore(settings.home);
  const store = once(() => openStore(settings.home));
  context = {
    ...settings,
    store,
    triage: once(() => new Triage(store())),
    importSampleFirmware: async () =>
      (await import('../../import/import.ts')).importSampleFirmware(context.triage()),
    emit: (event, data) => send({ event, data } as EventMessage),
    onClose: (cleanUp) => void cleanUps.push(cleanUp),
  };
}

/** A service that failed to start is tried again, since its store may have been mended. */
const serviceFor = memoize(async (name: WorkerService) => {
  const { default: create } = await SERVICES[name].load();
  return once(() => create(context) as unknown as AnyHandlers);
});

async function answer(id: number, channel: ChannelName, request: unknown): Promise<void> {
  const [service, verb] = channel.split('.') as [WorkerService, string];
  try {
    const result = (await serviceFor(service))()[verb]!(request);
    // A result that is ready goes at once, or the next request's events would overtake it.
    send({ id, reply: { result: (result instanceof Promise ? await result : result) ?? null } });
  } catch (error) {
    // This also catches a result that is too long for JSON.
    send({ id, reply: { failure: toFailure(error) } });
  }
}

const close = once(async (): Promise<void> => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  process.exit(0);
});

async function receive(message: ToLane): Promise<void> {
  if ('start' in message) return start(message.start);
  if ('close' in message) return close();
  await answer(message.id, message.channel, message.request);
  reportRevision();
}

(parentPort ?? process).on('message', (message: ToLane) => void receive(message));
// Ctrl+C reaches every process of the terminal, but it is for the host to close its lanes.
if (!parentPort) process.on('disconnect', () => void close()).on('SIGINT', () => {});
