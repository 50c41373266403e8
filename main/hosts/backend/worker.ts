// The program of a lane: it answers the requests that the backend has validated.
import { parentPort } from 'node:worker_threads';
import { toFailure, unlessDamaged } from '../../../app/base/error.ts';
import { memoize, once } from '../../../app/base/memoize.ts';
import type { ChannelName, EventMessage, Reply } from '../../../app/contract/index.ts';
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

async function answer(channel: ChannelName, request: unknown): Promise<Reply> {
  const [service, verb] = channel.split('.') as [WorkerService, string];
  try {
    const handlers = (await serviceFor(service))();
    return { result: (await handlers[verb]!(request)) ?? null };
  } catch (error) {
    return { failure: toFailure(error) };
  }
}

const close = once(async (): Promise<void> => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  process.exit(0);
});

async function receive(message: ToLane): Promise<void> {
  if ('start' in message) return start(message.start);
  if ('close' in message) return close();
  const reply = await answer(message.channel, message.request);
  try {
    send({ id: message.id, reply });
  } catch (error) {
    // An answer that is too long for JSON must not end the lane's other work.
    send({ id: message.id, reply: { failure: toFailure(error) } });
  }
  reportRevision();
}

(parentPort ?? process).on('message', (message: ToLane) => void receive(message));
// Ctrl+C reaches every process of the terminal, but it is for the host to close its lanes.
if (!parentPort) process.on('disconnect', () => void close()).on('SIGINT', () => {});
