// Measures one thing in a fresh process, and prints the figures as JSON.
import { openSync } from 'node:fs';
import { RegisterIndex } from '../../app/chips/registers/register-index.ts';
import { ChipSession } from '../../app/chips/session/session.ts';
import { loadI2cAddon } from '../../main/chips/bus/addons.ts';
import { openLinuxI2c } from '../../main/chips/bus/linux-i2c.ts';
import { loadMap } from '../../main/chips/registers/load-map.ts';
import { MapLibrary } from '../../main/chips/registers/map-library.ts';
import { Store } from '../../main/store/store.ts';
import { SHIM_I2C } from '../support/bus-shim.ts';

const ROUNDS = 41;
const POLLS = 500;

async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function reopen(home) {
  return timed(async () => {
    const library = new MapLibrary(new Store(home));
    await library.open(library.list()[0].id);
  });
}

/** Microseconds for a read of the temperature, by the addon alone and through the map. */
async function poll() {
  const addon = loadI2cAddon();
  if (!addon) return null;
  const descriptor = openSync(SHIM_I2C.path, 'r+');
  const messages = [
    { kind: 'write', bytes: Uint8Array.of(0) },
    { kind: 'read', length: 2 },
  ];
  const session = await ChipSession.open(new RegisterIndex(await loadMap('tmp105')), {
    kind: 'i2c',
    bus: await openLinuxI2c(SHIM_I2C.path),
  });
  const ways = [
    () => addon.transfer(descriptor, SHIM_I2C.address, false, false, messages),
    () => session.poll(['TEMP']),
  ];
  const times = ways.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, way] of ways.entries()) {
      times[i].push(
        await timed(async () => {
          for (let n = 0; n < POLLS; n++) await way();
        }),
      );
    }
  }
  return times.map((all) => (1000 * all.sort((a, b) => a - b)[ROUNDS >> 1]) / POLLS);
}

const [what, argument] = process.argv.slice(2);
console.log(JSON.stringify(await { reopen, poll }[what](argument)));
