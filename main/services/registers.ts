import { messageOf, SnoutError } from '../../app/base/error.ts';
import { toSafeJson } from '../../app/base/text.ts';
import type { Handlers } from '../../app/contract/index.ts';
import type { ChipConnection, MapChoice } from '../../app/chips/view/model.ts';
import { parseScript } from '../../app/chips/registers/script.ts';
import type { ChipSession } from '../../app/chips/registers/session.ts';
import { listBuses } from '../chips/bus/list.ts';
import { RegisterRecords } from '../chips/registers/records.ts';
import { overridesOf, overridesStamp } from '../chips/view/chosen-map.ts';
import { exportText } from '../chips/view/export-text.ts';
import { historyPage } from '../chips/view/history-rows.ts';
import type { LiveSensor } from '../chips/view/live-sensor.ts';
import { openChip, type OpenChip } from '../chips/view/open-chip.ts';
import { csvOf, forPlot } from '../chips/view/recordings.ts';
import type { ServiceContext } from './context.ts';

interface Connected extends OpenChip {
  id: number;
  map: MapChoice | null;
  /** Of the scans, scripts and readings that are under way. */
  work: AbortController;
  /** Of the overrides whose rules the session keeps. */
  stamp: string;
  sensor?: LiveSensor | undefined;
  sensorNumber: number;
}

function describe({ id, kind, map, target, session, sensorNumber }: Connected): ChipConnection {
  const { allowWrites, allowPageSelects } = session;
  // With no map, it is connected to no one chip of the bus.
  const name = map ? session.name : session.name.replace(/^\S+ on /, '');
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
    map ? overridesStamp(overridesOf(context.store(), map)) : '';

  /** For whatever may use the bus. The window shows the newest overrides, so no older ones may rule. */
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

  /** The next connection stands in its place at once, so that no two can stay open. */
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
    connect: async ({ map, target }) => {
      // Taken first, so that an edit while the map is being read counts as a change.
      const stamp = stampOf(map);
      const chip = await openChip(context, map, target);
      const work = new AbortController();
      const next = { ...chip, id: ++lastId, map, work, stamp, sensorNumber: 0 };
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
