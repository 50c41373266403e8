import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { importMap } from '../../main/chips/registers/import-map.ts';
import mapsService from '../../main/services/maps.ts';
import registersService from '../../main/services/registers.ts';
import { Store } from '../../main/store/store.ts';
import { scratch } from './run.ts';

/** A chip whose map does not say that reading its last register has a side effect. */
export const fifoMap = ({ name = 'Acme', last = 'FIFO', note = '' } = {}) =>
  `name: ${name}\ni2c: { addresses: [0x20] }\nregisters: { CTRL: 0, ${last}: 1 }\n# ${note}\n`;
export const FIFO_OVERRIDES = 'FIFO: { onRead: modify }\n';

/** The two services of the Registers view, on a new store. */
export function registerServices() {
  const folder = scratch();
  const store = new Store(join(folder, 'home'));
  onTestFinished(() => store.close());
  const [events, cleanUps] = [[], []];
  const context = {
    store: () => store,
    emit: (event, data) => events.push([event, data]),
    onClose: (cleanUp) => cleanUps.push(cleanUp),
  };
  const [maps, registers] = [mapsService(context), registersService(context)];
  const write = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  return {
    store,
    maps,
    registers,
    events,
    folder,
    write,
    close: () => Promise.all(cleanUps.map((cleanUp) => cleanUp())),
    /** Imports a map as if it came from `origin`, and gives its source. */
    load: async (origin, text) =>
      String((await importMap(store, write('map.yaml', text), origin)).id),
    connect: async (source) =>
      (await registers.connect({ map: { source }, target: { bus: { kind: 'simulated' } } })).id,
  };
}
