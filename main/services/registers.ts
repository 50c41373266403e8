import { SnoutError } from '../../app/base/error.ts';
import { toSafeJson } from '../../app/base/text.ts';
import type { Handlers } from '../../app/contract/index.ts';
import type { ChipConnection, MapChoice } from '../../app/contract/registers.ts';
import { parseScript } from '../../app/registers/script.ts';
import type { ChipSession } from '../../app/registers/session.ts';
import { listBuses } from '../bus/list.ts';
import { RegisterRecords } from '../registers/records.ts';
import { historyPage } from '../registers/window/history-rows.ts';
import type { LiveSensor } from '../registers/window/live-sensor.ts';
import { openChip, type OpenChip } from '../registers/window/open-chip.ts';
import type { ServiceContext } from './context.ts';

interface Connected extends OpenChip {
  id: number;
  map: MapChoice | null;
  /** Of the scans, scripts and readings that are under way. */
  work: AbortController;
  sensor?: LiveSensor | undefined;
}

function describe({ id, kind, map, target, session }: Connected): ChipConnection {
  const { allowWrites, allowPageSelects } = session;
  // With no map, it is connected to no one chip of the bus.
  const name = map ? session.name : session.name.replace(/^\S+ on /, '');
  return { id, name, kind, map, target, allowWrites, allowPageSelects };
}

export default function registersService(context: ServiceContext): Handlers<'registers'> {
  let current: Connected | undefined;
  let lastId = 0;

  function connected(id: number): Connected {
    if (current?.id === id) return current;
    throw new SnoutError('NOT_FOUND', 'This chip is no longer connected. Connect to it again.');
  }
  const sessionOf = (id: number): ChipSession => connected(id).session;

  function sensorOf(id: number): LiveSensor {
    const { sensor } = connected(id);
    if (sensor) return sensor;
    throw new SnoutError('FAILED_PRECONDITION', 'No sensor is open on this chip.');
  }

  /** The next connection stands in its place at once, so that no two can stay open. */
  async function replace(next?: Connected): Promise<void> {
    const old = current;
    current = next;
    old?.work.abort();
    await old?.session.close();
  }
  context.onClose(replace);

  return {
    buses: listBuses,
    connection: () => (current ? describe(current) : null),
    connect: async ({ map, target }) => {
      const chip = await openChip(context, map, target);
      const next = { ...chip, id: ++lastId, map, work: new AbortController() };
      await replace(next);
      return describe(next);
    },
    disconnect: ({ id }) => (current?.id === id ? replace() : undefined),
    allow: ({ id, writes, pageSelects }) => {
      Object.assign(sessionOf(id), { allowWrites: writes, allowPageSelects: pageSelects });
      return describe(connected(id));
    },
    poll: ({ id, paths }) => sessionOf(id).poll(paths),
    read: ({ id, path, onPurpose }) => {
      const session = sessionOf(id);
      if (onPurpose || session.index.find(path).hazard !== 'side-effect')
        return session.readOnce(path);
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `Reading ${path} has a side effect, so it was not read.`,
      );
    },
    readAll: ({ id, peripheral }) =>
      sessionOf(id).dump(peripheral ? [peripheral] : [], connected(id).work.signal),
    saveDump: async ({ id, name }) => {
      const dump = await sessionOf(id).dump();
      return new RegisterRecords(context.store()).save('dump', dump.map, name, toSafeJson(dump));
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
    history: ({ id, offset }) => historyPage(sessionOf(id).history, offset),
    historyScript: ({ id, from }) => {
      const { transactions, total } = sessionOf(id).history;
      return sessionOf(id).script(
        transactions.slice(Math.max(0, transactions.length - total + from - 1)),
      );
    },
    openSensor: async ({ id, file }) => {
      const { LiveSensor } = await import('../registers/window/live-sensor.ts');
      const chip = connected(id);
      const sensor = (chip.sensor = LiveSensor.open(chip.session, chip.map, file));
      return sensor ? { name: sensor.name, channels: sensor.sampler.series } : null;
    },
    sample: ({ id }) => sensorOf(id).sample(),
    attributes: ({ id }) => sensorOf(id).sampler.attributes(),
    planAttribute: ({ id, attribute, value }) =>
      sensorOf(id).sampler.planAttribute(attribute, value),
    exportSamples: ({ id, path }) => sensorOf(id).exportCsv(path),
  };
}
