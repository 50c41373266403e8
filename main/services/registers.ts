import { messageOf, SnoutError } from '../../app/base/error.ts';
import { toSafeJson } from '../../app/base/text.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { simulatedAddress } from '../../app/chips/ports/simulator.ts';
import type { ChipConnection, ChipTarget, MapChoice } from '../../app/chips/view/model.ts';
import { parseScript } from '../../app/chips/session/script.ts';
import type { ChipSession } from '../../app/chips/session/session.ts';
import { benchOf } from '../bench/devices/bench.ts';
import { listBuses } from '../chips/bus/list.ts';
import { RegisterRecords } from '../chips/registers/records.ts';
import { openChosen, overridesStamp } from '../chips/view/chosen-map.ts';
import { exportText } from '../chips/view/export-text.ts';
import { historyPage } from '../chips/view/history-rows.ts';
import type { LiveSensor } from '../chips/view/live-sensor.ts';
import { csvOf, forPlot } from '../chips/view/recordings.ts';
import type { ServiceContext } from './context.ts';

interface Connected {
  id: number;
  map: MapChoice | null;
  target: ChipTarget;
  session: ChipSession;
  /** Cancels the scans, scripts and readings that are under way. */
  work: AbortController;
  /** The `overridesStamp` at the time of connecting. */
  stamp: string;
  sensor?: LiveSensor | undefined;
  sensorNumber: number;
}

function describe({ id, map, target, session, sensorNumber }: Connected): ChipConnection {
  const { kind, allowWrites, allowPageSelects } = session;
  // With no map, the connection is to the bus and not to one chip on it.
  const name = map ? session.name : session.busName;
  return { id, name, kind, map, target, allowWrites, allowPageSelects, sensorNumber };
}

export default function registersService(context: ServiceContext): Handlers<'registers'> {
  let current: Connected | undefined;
  let lastId = 0;

  function connected(id: number): Connected {
    if (current?.id === id) return current;
    throw new SnoutError('NOT_FOUND', 'This chip is no longer connected. Connect to it again.');
  }
  const records = (): RegisterRecords => new RegisterRecords(context.store());
  const announce = (): void =>
    context.emit('registers.changed', current ? describe(current) : null);
  const stampOf = (map: MapChoice | null): string =>
    map ? overridesStamp(context.store(), map) : '';

  /** Call this before using the bus. It refuses if the window shows newer overrides than the session has. */
  function sessionOf(id: number): ChipSession {
    const { session, map, stamp } = connected(id);
    if (stampOf(map) === stamp) return session;
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `The overrides of ${session.index.map.name} have changed since it was connected, so nothing was sent. Connect again to apply them.`,
    );
  }

  function sensorOf(id: number): LiveSensor {
    const { sensor } = connected(id);
    if (sensor) return sensor;
    throw new SnoutError('FAILED_PRECONDITION', 'No sensor is open on this chip.');
  }

  function sensorOnBus(id: number): LiveSensor {
    sessionOf(id);
    return sensorOf(id);
  }

  /** The next connection becomes current before the old one is closed, so that none is left open. */
  async function replace(next?: Connected): Promise<void> {
    const old = current;
    current = next;
    old?.work.abort();
    announce();
    try {
      await old?.session.close();
    } finally {
      if (old) keepSamples(old);
    }
  }
  context.onClose(replace);

  /** A store that cannot be written must not keep a chip connected. */
  function keepSamples({ sensor, session }: Connected): void {
    try {
      sensor?.save(records, session.index.map.name);
    } catch (error) {
      context.emit('jobs.warning', `The sensor's samples could not be saved. ${messageOf(error)}`);
    }
  }

  return {
    buses: listBuses,
    connection: () => (current ? describe(current) : null),
    connect: async ({ map, target: asked }) => {
      // Taken first, so that an edit while the map is being read counts as a change.
      const stamp = stampOf(map);
      const chip = await openChosen(context.store, map);
      const { deviceId, bus } = asked;
      const isSimulated = bus.kind === 'simulated';
      const client =
        deviceId && !isSimulated ? benchOf(context).device(deviceId).live.client : undefined;
      const session = await chip.connect(asked, { client });
      // The window shows the address at which a simulated chip answers.
      const target =
        isSimulated && session.kind !== 'memory'
          ? { ...asked, chip: asked.chip ?? simulatedAddress(chip.map) }
          : asked;
      const work = new AbortController();
      const next = { id: ++lastId, map, target, session, work, stamp, sensorNumber: 0 };
      await replace(next);
      return describe(next);
    },
    disconnect: ({ id }) => (current?.id === id ? replace() : undefined),
    allow: ({ id, writes, pageSelects }) => {
      const { session } = connected(id);
      session.allowWrites = writes ?? session.allowWrites;
      session.allowPageSelects = pageSelects ?? session.allowPageSelects;
      announce();
      return describe(connected(id));
    },
    poll: ({ id, paths }) => sessionOf(id).poll(paths),
    read: ({ id, path, onPurpose }) =>
      onPurpose ? sessionOf(id).readOnce(path) : sessionOf(id).read(path),
    readAll: ({ id, peripheral }) =>
      sessionOf(id).dump(peripheral ? [peripheral] : [], connected(id).work.signal),
    saveDump: async ({ id, name }) => {
      const dump = await sessionOf(id).dump();
      return records().save('dump', dump.map, name, toSafeJson(dump));
    },
    plan: ({ id, path, edit }) => sessionOf(id).planWrite(path, edit),
    commit: ({ id, planId }) => sessionOf(id).commit(planId),
    scan: ({ id, skip }) =>
      sessionOf(id).scan({
        skip,
        signal: connected(id).work.signal,
        onProgress: (entry) => context.emit('registers.probed', entry),
      }),
    run: ({ id, script }) =>
      sessionOf(id).run(parseScript(script, 'Script'), { signal: connected(id).work.signal }),
    cancel: ({ id }) => {
      connected(id).work.abort();
      connected(id).work = new AbortController();
    },
    history: ({ id, offset }) => historyPage(connected(id).session.history, offset),
    historyScript: ({ id, from }) => {
      const { session } = connected(id);
      const { transactions, total } = session.history;
      return session.script(
        transactions.slice(Math.max(0, transactions.length - total + from - 1)),
      );
    },
    openSensor: async ({ id, file }) => {
      const { LiveSensor } = await import('../chips/view/live-sensor.ts');
      const chip = connected(id);
      const sensor = LiveSensor.open(chip.session, chip.map, file);
      chip.sensor?.save(records, chip.session.index.map.name);
      chip.sensor = sensor;
      chip.sensorNumber++;
      announce();
      return sensor ? { name: sensor.name, channels: sensor.sampler.series } : null;
    },
    recording: async ({ id }) => {
      const { LiveSensor } = await import('../chips/view/live-sensor.ts');
      const chip = connected(id);
      chip.sensor ??= LiveSensor.open(chip.session, chip.map);
      return chip.sensor ? forPlot(chip.sensor.recording) : null;
    },
    sample: ({ id }) => sensorOnBus(id).sample(),
    attributes: ({ id }) => sensorOnBus(id).sampler.attributes(),
    planAttribute: ({ id, attribute, value }) =>
      sensorOnBus(id).sampler.planAttribute(attribute, value),
    exportSamples: ({ id, path }) => exportText(path, csvOf(sensorOf(id).recording)),
  };
}
