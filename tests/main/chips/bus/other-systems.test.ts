import { afterEach, expect, test } from 'vitest';
import { listBuses } from '../../../../main/chips/bus/list.ts';
import { openBus } from '../../../../main/chips/bus/open.ts';
import { fails } from '../../../support/bus-suite.ts';

const { platform } = process;
const pretend = (value) => Object.defineProperty(process, 'platform', { value });
afterEach(() => pretend(platform));

test('off Linux, listing and opening say why there is no bus', async () => {
  pretend('win32');
  const why = /^Only Linux/;
  const notes = { i2c: expect.stringMatching(why), spi: expect.stringMatching(why) };
  expect(listBuses()).toEqual({ buses: [], notes });
  await fails(openBus({ kind: 'linux-i2c', path: '/dev/i2c-79' }), 'UNIMPLEMENTED', why);
  await fails(openBus({ kind: 'linux-spi', path: '/dev/spidev79.0' }), 'UNIMPLEMENTED', why);
});
