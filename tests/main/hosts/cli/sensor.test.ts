import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { DEMO_PROGRAMS, startDemoBoard } from '../../../support/demo-board.ts';
import { needPrograms, scratch, snout } from '../../../support/run.ts';

function project() {
  const cwd = scratch();
  mkdirSync(join(cwd, 'parts'));
  const files = {
    'parts/units.yaml': 'units: { volt: { symbol: V } }\nchannels: { supply: { units: volt } }',
    'parts/adc-map.yaml':
      'i2c: { addresses: [8] }\nregisters: { V: { address: 0, reset: 33, unit: mV } }',
    'parts/adc.yaml': `compatible: { part: ADC }\ndeps: [units.yaml]\nchannels: { supply: [] }
extras: { snout: { map: adc-map.yaml, channels: { supply: V } } }`,
    'fifo.yaml': 'V: { onRead: modify }',
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return { cwd, run: (line) => snout(['sensor', ...line.split(' ')], { cwd }) };
}

test('check finds deps by -I and not beside the sensor, and notes an older form', () => {
  const { run } = project();
  expect(run('check parts/adc.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('parts/adc.yaml:2: units.yaml is neither'),
  });
  const checked = run('check -I parts parts/adc.yaml --json -o -');
  expect(checked.stderr).toContain('older form');
  expect(checked.json()).toMatchObject({
    sensors: { adc: { channels: { supply: [{ name: 'supply', units: 'volt' }] } } },
    units: { volt: { name: 'V', symbol: 'V' } },
  });
  expect(run('check -I parts parts/adc.yaml --strict').status).toBe(2);
});

test('header combines sensors into a new folder', () => {
  const { run, cwd } = project();
  expect(run('header -I parts parts/adc.yaml tmp105 --package a.b -o gen/c.h').status).toBe(0);
  expect(readFileSync(join(cwd, 'gen/c.h'), 'utf8')).toMatch(
    /namespace a::b::channels {[^}]*kAmbientTemperature[^}]*kSupply/,
  );
});

test('watch prints CSV and JSON lines, and keeps to overrides', () => {
  const { run } = project();
  const watch = 'watch -I parts parts/adc.yaml --simulate --interval 0.01';
  expect(run(`${watch} -n 2 --csv`).stdout).toMatch(
    /^\ufefftime,seconds,supply \(V\)\r\n(\S+Z,[\d.]+,0\.033\r\n){2}$/,
  );
  expect(run(`${watch} -n 1 --json`).json().readings).toEqual([
    { id: 'supply', name: 'supply', unit: 'V', value: 0.033 },
  ]);
  expect(run(`${watch} --overrides fifo.yaml`)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('V has a read side effect'),
  });
});

test('watch takes `-o -` for standard output, and makes no file', () => {
  const { run, cwd } = project();
  const before = readdirSync(cwd);
  expect(run('watch -I parts parts/adc.yaml --simulate -n 1 -o -')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Z {2}supply 0\.033 V\n$/),
  });
  expect(readdirSync(cwd)).toEqual(before);
});

test('list names the sensors of a map', () => {
  expect(snout(['sensor', 'list', 'TMP105', '--json']).json()).toMatchObject([{ id: 'ti,tmp105' }]);
});

test("QEMU's TMP105 reads in °C, and more finely once asked to", async (context) => {
  needPrograms(context, ...DEMO_PROGRAMS);
  const board = await startDemoBoard({ link: 'socket' });
  onTestFinished(board.stop);
  await board.resume();
  await board.setTemperature(-10.25);
  const watch = (...flags) =>
    snout(['sensor', 'watch', 'tmp105', ...board.flags, '-n', '1', ...flags]);
  expect(watch().stdout).toContain('ambient temperature -10.5 °C');
  expect(watch('--set', 'resolution=0.0625')).toMatchObject({
    stdout: expect.stringContaining('ambient temperature -10.25 °C'),
    stderr: expect.stringContaining('write: i2c 0x48 write 01 60'),
  });
});
