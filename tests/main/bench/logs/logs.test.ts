import { execFileSync } from 'node:child_process';
import { appendFileSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { MAX_ROTATED_FILES } from '../../../../main/base/read-part.ts';
import { databaseOf, tokenized } from '../../../support/logs.ts';
import { openLog } from '../../../support/log-viewer.ts';
import { cli } from '../../../support/paths.ts';
import { scratch } from '../../../support/run.ts';
import { tokenFixture } from '../../../support/tokens.ts';

const SLOW = { text: `${'a'.repeat(64)}!\n`, filter: '/(a+)+$/' };

function importTokens(home, formats) {
  const path = join(scratch(), 'tokens.csv');
  writeFileSync(path, databaseOf(formats));
  execFileSync(process.execPath, [cli, 'import', '--home', home, path]);
}

test('a log of many blocks is filtered, searched, counted, plotted and exported', async () => {
  const home = scratch();
  importTokens(home, ['value %d']);
  const line = (i) =>
    `[${(i / 100).toFixed(2)}] ${i % 10_000 === 9 ? 'ERR' : 'INF'} ${tokenized('value %d', i)}\n`;
  const text = Array.from({ length: 100_000 }, (_, i) => line(i)).join('');
  const { view, ask, settled, path } = await openLog(text, { home });
  const last = await settled({ fraction: 1 }, 2);
  expect(last).toMatchObject({ passing: 100_000, errors: 10, firstIndex: 99_998 });
  expect(last.rows.map(({ message }) => message)).toEqual(['value 99998', 'value 99999']);
  expect(await ask('seek', { among: 'errors', row: 9, step: 1 })).toBe(10_009);
  expect(await ask('seek', { among: 'errors', row: 9, step: -1 })).toBe(90_009);

  const { unit, bins } = await ask('histogram', { bins: 10 });
  expect(unit).toBe('uptime');
  expect(bins.map(({ count, errors }) => [count, errors])).toEqual(Array(10).fill([10_000, 1]));

  Object.assign(view, { filters: ['"value 7000"'], search: 'level:error' });
  expect(await ask('seek', { among: 'found', row: 0, step: 1 })).toBe(70_009);
  const filtered = await settled();
  expect(filtered).toMatchObject({ passing: 11, errors: 1, found: { count: 1, rows: [70_009] } });
  const numbers = filtered.rows.map(({ number }) => number);
  const plot = () => ask('plot', { shape: filtered.rows[0].plottable.shape });
  await expect.poll(plot).toMatchObject({ isComplete: true, series: [numbers] });
  expect((await plot()).places[0]).toBeCloseTo(70);

  view.filters = [];
  const out = { format: 'text', path: `${path}.txt`, overwrite: false };
  expect(await ask('export', out)).toMatchObject({ rows: 100_000 });
  const exported = readFileSync(out.path, 'utf8').trimEnd().split('\n');
  expect(exported.every((one, i) => one.endsWith(` value ${i}`))).toBe(true);
  await expect(ask('export', out)).rejects.toThrow(/exists already/);
  await expect(ask('export', { ...out, path, overwrite: true })).rejects.toThrow(/is open/);
});

test('the rows of a tokenized log read as the detokenizer prints them', async () => {
  const home = scratch();
  execFileSync(process.execPath, [cli, 'import', '--home', home, tokenFixture('db.csv')]);
  const { settled } = await openLog(null, { home, path: tokenFixture('log.txt') });
  const words = (text) => text.replace(/\s+/g, ' ').trim();
  const shown = words((await settled()).rows.map(({ text }) => text).join('\n'));
  const expected = readFileSync(tokenFixture('log.expected.txt'), 'utf8');
  // eslint-disable-next-line no-control-regex
  expect(shown).toBe(words(expected.replace(/\x1b\[[\d;]*m/g, '')));
});

test('a log as Windows saves it gives the same rows, or says why not', async () => {
  const clean = `10:00:00 INF 21 °C\n\nERR ${tokenized(7, 1)}\n`.repeat(9000);
  const windows = `\ufeff${clean.replaceAll('\n', '\r\n')}`;
  const { call, ask, view, path, settled } = await openLog(clean);
  const expected = await settled({ fraction: 1 });
  async function open(name, bytes) {
    writeFileSync(path + name, bytes);
    view.logId = (await call('open', { path: path + name })).id;
    return settled({ fraction: 1 });
  }
  expect(await open('bom', windows)).toEqual(expected);
  expect(await open('le', Buffer.from(windows, 'utf16le'))).toEqual(expected);
  expect(await open('be', Buffer.from(windows, 'utf16le').swap16())).toEqual(expected);
  expect(await open('bare', Buffer.from(clean, 'utf16le'))).toEqual(expected);
  expect(await ask('seek', { among: 'errors', row: -1, step: 1 })).toBe(2);
  expect((await open('ansi', Buffer.from(clean, 'latin1'))).notices).toEqual([
    expect.stringMatching(/^Row 1 .* not UTF-8.* code page/),
  ]);
});

test('a file is followed as it grows, is rotated and is cut short', async () => {
  const { path, messages, window, view, settled } = await openLog('');
  appendFileSync(path, 'one\ntw');
  await messages().toEqual(['one', 'tw']);
  view.filters = ['o'];
  appendFileSync(path, 'o\r');
  await messages().toEqual(['one', 'two']);
  view.filters = [];
  writeFileSync(`${path}.new`, 'one\ntwo\r\nth');
  renameSync(`${path}.new`, path);
  await messages().toEqual(['one', 'two', 'th']);
  appendFileSync(path, 'ree\n');
  renameSync(path, `${path}.1`);
  writeFileSync(path, 'four\n');
  await messages().toEqual(['one', 'two', 'three', expect.stringMatching(/replaced/), 'four']);
  expect((await window()).rows[3].kind).toBe('marker');

  for (let i = 0; i < MAX_ROTATED_FILES; i++) {
    renameSync(path, `${path}.1`);
    writeFileSync(path, `ERR file ${i}\n`);
    await messages().toContain(`file ${i}`);
  }
  await expect.poll(window).toMatchObject({ firstRow: 4, errors: MAX_ROTATED_FILES });

  writeFileSync(path, 'longer than what was there\n');
  await messages().toEqual(['longer than what was there']);
  expect(await settled()).toMatchObject({
    firstRow: 0,
    errors: 0,
    notices: [expect.stringMatching(/cut short/)],
  });
});

test('tokens that another process stores decode a log in place', async () => {
  const { home, view, messages } = await openLog(`${tokenized('late %d', 3)}\nlate 4\n`, {
    nodePath: process.execPath,
  });
  view.filters = ['late'];
  await messages().toEqual(['late 4']);
  importTokens(home, ['late %d']);
  await messages().toEqual(['late 3', 'late 4']);
});

test('a database that changes on disk decodes a log in place', async () => {
  const { backend, messages } = await openLog(`${tokenized('early')}\n${tokenized('late')}\n`);
  const path = join(scratch(), 'live.csv');
  writeFileSync(path, databaseOf(['early']));
  await backend.request('jobs.import', { paths: [path] });
  await messages().toEqual(['early', tokenized('late')]);
  appendFileSync(path, databaseOf(['late']));
  await messages().toEqual(['early', 'late']);
});

test('files that only their names or their failure show to be logs are offered as logs', async () => {
  const { backend } = await openLog('');
  const folder = scratch();
  const counted = '00000010\t1042\tINF\thello\n';
  const files = {
    'empty.log': ['', true],
    'noise.LOG.1': ['\0\x01\x02\0\0\x03INF hello\n', true],
    'ticks.log': [counted, true],
    'ticks.out': [counted, true],
    'ticks.csv': [counted, false],
    'empty.snapshot': ['', false],
  };
  for (const [name, [contents, isText]] of Object.entries(files)) {
    writeFileSync(join(folder, name), contents);
    const { result } = await backend.request('jobs.import', { paths: [join(folder, name)] });
    expect(result.skipped, name).toMatchObject([{ outcome: 'failed', isText }]);
  }
});

test('a regex that never ends holds up no rows, and is dropped with its filter', async () => {
  const { view, window, messages, ask, call, logId, path } = await openLog(
    SLOW.text.repeat(50_000),
  );
  view.search = SLOW.filter;
  expect((await window({ fraction: 0 }, 3)).rows).toHaveLength(3);
  const seeking = ask('seek', { among: 'found', row: 0, step: 1 });
  view.filters = [SLOW.filter];
  const exporting = ask('export', { format: 'csv', path: `${path}.csv`, overwrite: false });
  await expect.poll(async () => (await window()).work.type).toBe('export');
  await call('cancelExport', { logId });
  await expect(exporting).rejects.toThrow(/cancelled/);
  expect(readdirSync(dirname(path))).toEqual(['a.log']);
  Object.assign(view, { filters: ['a!'], search: '' });
  await messages().toHaveLength(400);
  expect(await seeking).toBe(null);
});

test('bookmarks outlast the workbench, but not the log', async () => {
  const { home, path, call, logId } = await openLog('a\nb\nc\n');
  for (const row of [2, 0, 1]) await call('bookmark', { logId, row, isSet: true });
  await call('bookmark', { logId, row: 1, isSet: false });
  const again = await openLog(null, { home, path });
  expect((await again.settled()).bookmarks).toEqual([0, 2]);
  expect(await again.ask('seek', { among: 'bookmarks', row: 2, step: 1 })).toBe(0);
  await call('close', { logId });
  writeFileSync(path, 'a\nx\n');
  await again.messages().toEqual(['a', 'x']);
  expect((await again.window()).bookmarks).toEqual([]);
});

test('what is not a file is refused by name', async () => {
  const { call, home } = await openLog('a');
  await expect(call('open', { path: home })).rejects.toThrow(`${home}: A log must be a regular`);
  await expect(call('open', { path: join(home, 'none') })).rejects.toThrow(/none: There is no/);
});
