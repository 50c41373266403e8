import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FlashBuilder, noise, word } from './flash.ts';
import { root } from './paths.ts';

/** What resources/samples/flash/thermostat-flash.bin holds. */
export function buildSample() {
  const flash = new FlashBuilder({ sectors: 32, sectorSize: 2048 });
  flash.write(0, noise(13_400, 1));
  const store = flash.store([9, 12, 8, 10, 13, 11], { magic: 0x7e4d0a51 });
  store.put('serial', 'TH-2041-0087');
  store.put('wifi.ssid', 'workshop');
  store.put('wifi.psk', 'not-a-real-password');
  store.put('sensor/offset', word(12));
  store.put('factory_mode', '');
  store.blob('self_test', 22, Buffer.from('relay: pass\nsensor: pass\nradio: pass\n'.repeat(30)), {
    fileName: 'self-test.txt',
  });
  for (let boot = 1; boot <= 150; boot++) {
    store.put('boot_count', word(boot));
    if (boot % 4 === 0) store.put('setpoint', `${18 + ((boot * 7) % 9) / 2} C`);
    if (boot === 40) for (const key of ['factory_mode', 'self_test']) store.put(key, null);
    if (boot === 44) store.nextSector();
    if (boot === 70) store.put('wifi.ssid', 'hallway');
    if (boot === 90) store.put('sensor/offset', word(9));
  }
  const schedule = ['06:30', '08:00', '17:00', '22:30'].map((at, i) => ({
    at,
    celsius: i % 2 ? 17 : 21,
  }));
  store.blob('schedule', 15, Buffer.from(JSON.stringify(Array(7).fill(schedule), null, 1)), {
    fileName: 'schedule.json',
  });
  const crash = readFileSync(join(root, 'resources/samples/crashes/divide-inlined-O2.snapshot'));
  store.blob('crash', 17, crash, { fileName: 'crash.snapshot' });
  flash.bytes[store.blob('update', 24, noise(9000, 2), { fileName: 'update.bin' }) + 4000] ^= 0x10;
  const torn = store.put('sensor/offset', word(7));
  flash.bytes.fill(0xff, torn.offset + 30, torn.offset + torn.size);
  return flash.bytes;
}
