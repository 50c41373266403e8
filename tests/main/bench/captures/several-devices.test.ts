import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MAX_OPEN_LOGS } from '../../../../main/bench/logs/logs.ts';
import { recordCapture } from '../../../support/captures.ts';
import { logService, viewerOf } from '../../../support/log-viewer.ts';
import { scratch, snout } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';

/** The motor's clock is ahead of the radio's, but not by so much that it looks like a restart. */
const TWO_DEVICES = [
  ['radio', '[10.0] INF level 1\n'],
  ['motor', '[15.0] INF level 100\n'],
  ['radio', '[11.0] INF ■msg♦level 2■module♦rf\n'],
  ['motor', '[16.0] INF level 200\n'],
];

function storeOf(...recordings) {
  const home = scratch();
  const { captures } = openTriage(home);
  for (const lines of recordings) recordCapture(captures, lines);
  return home;
}

test("the viewer's exports and plot keep two devices apart", async () => {
  const home = storeOf(TWO_DEVICES, TWO_DEVICES.slice(0, 1));
  const { call } = logService({ home });
  const open = async (captureId) => viewerOf(call, (await call('openCapture', { captureId })).id);
  const exported = async ({ ask }, format) => {
    const path = join(scratch(), 'out');
    await ask('export', { format, path, overwrite: false });
    return readFileSync(path, 'utf8').trimEnd().split(/\r?\n/);
  };
  const both = await open(1);
  expect(await exported(both, 'text')).toEqual([
    'radio  [10.0] INF level 1',
    'motor  [15.0] INF level 100',
    'radio  [11.0] INF level 2 module=rf',
    'motor  [16.0] INF level 200',
  ]);
  const names = TWO_DEVICES.map(([name]) => name);
  expect((await exported(both, 'csv')).slice(1).map((line) => line.split(',')[4])).toEqual(names);
  expect((await exported(both, 'jsonl')).map((line) => JSON.parse(line).source)).toEqual(names);
  expect(await exported(await open(2), 'text')).toEqual(['[10.0] INF level 1']);

  const { shape } = (await both.settled()).rows[0].plottable;
  await expect
    .poll(() => both.ask('plot', { shape }))
    .toMatchObject({ unit: 'row', series: [[1, 100, 2, 200]], sources: names, isComplete: true });
});

test('the command line names the devices of a capture, and exports the bytes of each', () => {
  const home = storeOf(TWO_DEVICES);
  const file = join(scratch(), 'out');
  expect(snout(['captures', 'devices', '1'], { home }).stdout).toBe('radio\nmotor\n');
  const raw = (...args) => snout(['captures', 'export', '1', file, '--raw', ...args], { home });
  expect(raw('--device', 'pump').stderr).toContain('no device called pump. Name one of: radio, m');
  expect(existsSync(file)).toBe(false);
  raw('--device', 'motor');
  expect(readFileSync(file, 'utf8')).toBe('[15.0] INF level 100\n[16.0] INF level 200\n');

  const whole = snout(['captures', 'export', '1', file, '--device', 'motor'], { home });
  expect(whole.stderr).toContain('holds every device');
  expect(snout(['logs', '--file', file]).stdout).toMatch(
    /^radio {2}.*level 1\nmotor {2}.*level 100\nradio {2}.*level 2\nmotor {2}.*level 200\n$/,
  );
  const rows = snout(['logs', '--file', file, '--json']).stdout.trimEnd().split('\n');
  expect(rows.map((row) => JSON.parse(row).source)).toEqual(TWO_DEVICES.map(([name]) => name));
});

test('live logs make no tabs, and can be shown when no more tabs can', async () => {
  const count = MAX_OPEN_LOGS + 2;
  const home = storeOf(...Array.from({ length: count }, (_, i) => [['b', `run ${i + 1}\n`]]));
  const { backend, call } = logService({ home });
  const live = async (captureId) => viewerOf(call, (await call('openLive', { captureId })).id);
  const first = await live(1);
  for (let id = 2; id <= count; id++) await live(id);
  expect(await call('list')).toEqual([]);
  await expect(first.window()).rejects.toThrow('no longer open');

  for (let id = 1; id <= MAX_OPEN_LOGS; id++) await call('openCapture', { captureId: id });
  const last = await live(count);
  await expect(call('openCapture', { captureId: count })).rejects.toThrow('Close one first');
  await last.messages().toEqual([`run ${count}`]);

  const shown = await live(1);
  await call('close', { logId: shown.logId });
  expect(await call('list')).toHaveLength(MAX_OPEN_LOGS - 1);
  await shown.messages().toEqual(['run 1']);
  await backend.request('captures.remove', { id: 1 });
  await expect.poll(shown.window).toMatchObject({ notices: ['This capture was deleted.'] });
});
