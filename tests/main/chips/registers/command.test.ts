import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openChosen } from '../../../../main/chips/view/chosen-map.ts';
import { dumpSnapshot } from '../../../../main/chips/view/snapshot-dumps.ts';
import { SHIM_I2C, shimEnvironment } from '../../../support/bus-shim.ts';
import { cli } from '../../../support/paths.ts';
import { largeSvd } from '../../../support/registers.ts';
import { needPrograms, scratch, snout } from '../../../support/run.ts';
import { encodeSnapshot } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';

const regs = (line, options) => snout(['regs', ...line.split(' ')], options);

function folderWith(files) {
  const cwd = scratch();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return { cwd, home: join(cwd, 'home') };
}

test('show gives the promised JSON, for a file and for an imported map', () => {
  const place = folderWith({
    'a.svd': largeSvd(1).replace('<addressOffset>4<', '<addressOffset>x<'),
  });
  const shown = regs('show a.svd --json', place);
  expect(shown.json().peripherals[0]).toMatchObject({
    name: 'P0',
    registers: {
      length: 19,
      1: {
        name: 'R2',
        address: '0x40000008',
        size: 32,
        fields: { 1: { name: 'F1', lsb: 8, width: 4 } },
      },
    },
  });
  expect([shown.status, shown.stderr]).toEqual([
    0,
    expect.stringMatching(/a.svd:13: <addressOffset> must be a number/),
  ]);
  expect(snout(['import', 'a.svd'], place).stdout).toBe('Stored 1 register map.\n');
  expect(regs('show large --json', place).stdout).toBe(shown.stdout);
  expect(regs('list', place).stdout).toMatch(/^tmp105 [^]*^LARGE +imported from/m);
  expect(regs('show nothing', place)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no such file or map.*tmp105/),
  });
});

test('decode needs no bus, and reads a snapshot', () => {
  expect(regs('decode tmp105 temp 0xe700').stdout).toBe(
    'TEMP = 0xe700\n  [15:4]  T  -25 °C  (0xe70)\n',
  );
  const memoryRegions = [{ address: 0xe000ed28, data: Uint8Array.of(0, 0x82, 0, 0, 0, 0) }];
  const place = folderWith({ crash: encodeSnapshot({ metadata: { fatal: true }, memoryRegions }) });
  const { stdout } = regs('decode cortex-m-scb --snapshot crash', place);
  expect(stdout).toMatch(/SCB.CFSR = 0x00008200[^]*PRECISERR +1[^]*SCB.HFSR: not captured/);
  expect(regs('diff cortex-m-scb reset crash --json', place).json()).toMatchObject([
    { name: 'SCB.CFSR', changedBits: '0x8200' },
  ]);
  expect(regs('read cortex-m-scb HFSR --snapshot crash', place).status).toBe(1);
});

test('registers are found in whichever core captured them, by the command and by the window', async () => {
  const memoryRegions = [{ address: 0xe000ed28, data: Uint8Array.of(0, 0x82, 0, 0) }];
  const relatedSnapshots = [{ relatedSnapshots: [{ memoryRegions }] }];
  const crash = encodeSnapshot({ metadata: { fatal: true }, relatedSnapshots });
  const cfsr = expect.arrayContaining([
    expect.objectContaining({ name: 'SCB.CFSR', value: '0x00008200' }),
  ]);
  const dumped = regs('dump cortex-m-scb --snapshot crash -o -', folderWith({ crash }));
  expect(dumped.json().registers).toEqual(cfsr);

  const triage = openTriage();
  await triage.add(crash);
  const chip = await openChosen(() => triage.store, { source: 'cortex-m-scb' });
  expect((await dumpSnapshot(triage.store, chip, 1)).registers).toEqual(cfsr);
});

test('write shows its bytes, and its history replays', () => {
  const place = folderWith({});
  const written = regs(
    'write tmp105 CONFIG.R=3 CONFIG.SD=1 T_LOW.T=-10.5 --simulate --history up.txt',
    place,
  );
  expect(written.stdout).toMatch(
    /write +i2c 0x48 write 01 61\n[^]*12 bits[^]*i2c 0x48 write 02 f5 80\n/,
  );
  const replayed = regs('run tmp105 up.txt --simulate --json', place);
  expect([replayed.status, replayed.json().at(-1)]).toMatchObject([
    0,
    { outcome: 'ok', received: 'f580' },
  ]);
  expect(regs('run tmp105 up.txt --simulate -a 0x49', place)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/up.txt:2: No acknowledge/),
  });
  expect(regs('write tmp105 CONFIG R=4 --simulate')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/too wide for R/),
  });
  expect(regs('write tmp105 CONFIG 0x60 --dry-run --json').json()).toMatchObject([
    { sent: false, plan: { steps: { 0: { text: 'i2c 0x48 write 01 60' } } } },
  ]);
});

test('overrides keep a register out of reads and dumps, until it is asked for once', () => {
  const place = folderWith({ 'o.yaml': 'T_HIGH: { onRead: clear }\n' });
  expect(regs('read tmp105 T_HIGH --simulate --overrides o.yaml', place)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/--once/),
  });
  expect(
    regs('read tmp105 T_HIGH.T --once --simulate --overrides o.yaml --json', place).json(),
  ).toMatchObject([{ value: '0x5000', fields: [{ value: 80 }] }]);
  regs('dump tmp105 --simulate --overrides o.yaml -o a.json', place);
  const saved = readFileSync(join(place.cwd, 'a.json'), 'utf8');
  expect(JSON.parse(saved).registers[3]).toMatchObject({ value: null, omitted: 'side-effect' });
  writeFileSync(join(place.cwd, 'b.json'), saved.replace('0x4b00', '0x4c00'));
  expect(regs('diff tmp105 a.json b.json', place).stdout).toBe(
    'T_LOW: 0x4b00 -> 0x4c00\n  T  75 °C -> 76 °C\n',
  );
});

test('on a Linux bus, a dry run reads but does not write', (context) => {
  if (process.platform !== 'linux') context.skip('i2c-dev is for Linux');
  needPrograms(context, 'cc');
  const { cwd } = folderWith({});
  const run = (line) =>
    spawnSync(process.execPath, [cli, 'regs', ...line.split(' '), '-D', SHIM_I2C.path], {
      cwd,
      env: shimEnvironment(),
      encoding: 'utf8',
    });
  expect(run('write tmp105 CONFIG R=3 -n --history h.txt').stdout).toMatch(/^CONFIG: 0x01 -> 0x61/);
  expect(readFileSync(join(cwd, 'h.txt'), 'utf8').match(/^i2c[^#]*\w/gm)).toEqual([
    'i2c 0x48 write 01 read 1',
  ]);
  expect(run('write tmp105 CONFIG R=3').stdout).toMatch(/^CONFIG = 0x61/m);
  expect(run('read tmp105 TEMP -a 0x49')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/No acknowledge from 0x49/),
  });
});
