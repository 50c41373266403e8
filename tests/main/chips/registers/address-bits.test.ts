// An SVD describes memory, unless the user says that it is an I2C chip.
import { expect, test } from 'vitest';
import { registerServices } from '../../../support/register-services.ts';
import { snout } from '../../../support/run.ts';

const SVD = `<device><name>CODEC</name><size>8</size><peripherals><peripheral><name>P</name>
<baseAddress>0x100</baseAddress><registers><register><name>ID</name><addressOffset>2</addressOffset>
<resetValue>0x5a</resetValue></register></registers></peripheral></peripherals></device>`;

test.for([
  [undefined, 'mem 0x00000102 read 1'],
  [16, 'i2c 0x48 write 01 02 read 1'],
])('with %s address bits, the window and the command send %s', async ([addressBits, line]) => {
  const { registers, load, write, folder } = registerServices();
  const map = { source: await load('codec.svd', SVD) };
  const target = { bus: { kind: 'simulated' }, addressBits };
  const { id } = await registers.connect({ map, target });
  expect((await registers.read({ id, path: 'ID', onPurpose: false })).value).toBe('0x5a');
  expect(registers.history({ id, offset: 0 }).rows).toMatchObject([{ sent: line, received: '5a' }]);

  const flags = addressBits ? ['--address-bits', String(addressBits)] : [];
  const [svd, script] = [write('a.svd', SVD), write('up.txt', `${line} expect 5a`)];
  const replay = snout(['regs', 'run', svd, script, '--simulate', ...flags], { cwd: folder });
  expect([replay.status, replay.stdout]).toEqual([0, expect.stringMatching(/ok .* -> 5a/)]);
});

test('the history that 0.1.0 saved of a simulated SVD still replays', () => {
  const { write } = registerServices();
  const script = write('up.txt', 'i2c 0x48 write 00 00 01 02 read 1 expect 5a');
  expect(snout(['regs', 'run', write('a.svd', SVD), script, '--simulate']).status).toBe(0);
});

test('the window refuses a width that does not fit the map, before it opens a bus', async () => {
  const { registers, load, folder } = registerServices();
  const bus = { kind: 'linux-i2c', path: `${folder}/i2c-1` };
  const connect = (source, more) =>
    registers.connect({ map: { source }, target: { bus, ...more } });
  await expect(connect(await load('codec.svd', SVD))).rejects.toThrow(
    /in memory.*choose the width/,
  );
  await expect(connect('tmp105', { addressBits: 8 })).rejects.toThrow(/TMP105 gives its own/);
});
