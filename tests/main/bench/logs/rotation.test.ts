import { createHash } from 'node:crypto';
import {
  appendFileSync,
  copyFileSync,
  readFileSync,
  renameSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { recordCapture } from '../../../support/captures.ts';
import { openLog, viewerOf } from '../../../support/log-viewer.ts';
import { scratch } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';

const REPLACED = expect.stringMatching(/replaced by a new file/);

function rotate(path, contents) {
  renameSync(path, `${path}.1`);
  writeFileSync(path, contents);
}

const mark = ({ call, logId }, row, isSet = true) => call('bookmark', { logId, row, isSet });

async function marked({ settled }) {
  const { bookmarks, rows } = await settled();
  return bookmarks.map((number) => rows.find((row) => row.number === number).message);
}

/** Closes the log, and opens a file in its place as a later run of Snout would. */
async function reopen({ call, logId }, path) {
  await call('close', { logId });
  return { call, ...viewerOf(call, (await call('open', { path })).id) };
}

test('lines that are written to a rotated file are shown, and shown whole', async () => {
  const { path, messages } = await openLog('one\n');
  rotate(path, '');
  appendFileSync(`${path}.1`, 'two\nthr');
  await messages().toEqual(['one', 'two', 'thr']);
  appendFileSync(path, 'new\n');
  const before = ['one', 'two', 'thr', REPLACED, 'new'];
  await messages().toEqual(before);
  appendFileSync(`${path}.1`, 'ee\n');
  const late = [...before, expect.stringMatching(/added to the old a.log/), 'three'];
  await messages().toEqual(late);
  appendFileSync(path, 'newer\n');
  await messages().toEqual([...late, 'The new a.log goes on', 'newer']);

  writeFileSync(`${path}.1`, 'something else\n');
  const gone = expect.stringMatching(/no longer kept/);
  await messages().toEqual(['new', late[5], gone, 'The new a.log goes on', 'newer']);
});

test.each([
  ['another first line', 'second boot'],
  ['the same first line', 'boot'],
])('bookmarks stay on their lines when the new file has %s', async (_, first) => {
  const log = await openLog('boot\nold 1\nold 2\n');
  await mark(log, 1);
  rotate(log.path, `${first}\nnew 1\nnew 2\nnew 3\nnew 4\nnew 5\nnew 6\n`);
  await log.messages().toContain('new 6');
  expect(await marked(log)).toEqual(['old 1']);
  for (const row of [2, 3, 6]) await mark(log, row);
  await mark(log, 1, false);
  expect(await marked(log)).toEqual(['old 2', REPLACED, 'new 2']);

  const again = await reopen(log, log.path);
  expect(await marked(again)).toEqual(['new 2']);
  expect(await marked(await reopen(again, `${log.path}.1`))).toEqual(['old 2']);
});

test('a log that is copied and then emptied keeps its rows and bookmarks', async () => {
  const log = await openLog('one\ntwo\n');
  await mark(log, 1);
  appendFileSync(log.path, 'three\n');
  copyFileSync(log.path, `${log.path}.1`);
  writeFileSync(log.path, 'uno\ndos\n');
  await log.messages().toEqual(['one', 'two', 'three', REPLACED, 'uno', 'dos']);
  expect(await marked(log)).toEqual(['two']);
  expect(await marked(await reopen(log, `${log.path}.1`))).toEqual(['two']);
});

test('a rewrite hides bookmarks, says so, and neither moves nor deletes them', async () => {
  const original = 'boot\nfirst run\n';
  const log = await openLog(original);
  await mark(log, 1);
  expect(await marked(log)).toEqual(['first run']);
  writeFileSync(log.path, 'boot\nother run\n');
  await log.messages().toContain('other run');
  expect(await log.settled()).toMatchObject({
    bookmarks: [],
    notices: [expect.stringMatching(/rewritten/), expect.stringMatching(/lines of 1 bookmark\./)],
  });
  const late = { logId: log.logId, row: 1, isSet: true, epoch: 0 };
  await expect(log.call('bookmark', late)).rejects.toThrow('no longer in this log');

  const again = await reopen(log, log.path);
  expect(await marked(again)).toEqual([]);
  writeFileSync(log.path, original);
  await again.messages().toContain('first run');
  expect(await marked(again)).toEqual(['first run']);
});

test('bookmarks are found in later blocks, in UTF-16, and on a line that then grows', async () => {
  const encoded = (text) => Buffer.from(text, 'utf16le');
  const log = await openLog(encoded(`\ufeff${'the same line\r\n'.repeat(30_000)}unfin`));
  await log.settled();
  for (const row of [0, 20_000, 30_000]) await mark(log, row);
  appendFileSync(log.path, encoded('ished\r\n'));
  expect((await (await reopen(log, log.path)).settled()).bookmarks).toEqual([0, 20_000, 30_000]);
});

test('a rewrite of equal size is seen even in the middle, and a touch is none', async () => {
  const filler = 'filler\n'.repeat(2000);
  const { path, view, messages, window } = await openLog(`${filler}state A\n${filler}`);
  view.filters = ['"state B"'];
  utimesSync(path, 1, 1);
  appendFileSync(path, 'state B, appended\n');
  await messages().toEqual(['state B, appended']);
  expect((await window()).epoch).toBe(0);
  writeFileSync(path, readFileSync(path, 'utf8').replace('A', 'B'), { flag: 'r+' });
  await messages().toEqual(['state B', 'state B, appended']);
});

test('the bookmarks that 0.1.0 stored as row numbers load', async () => {
  const [home, path] = [scratch(), join(scratch(), 'a.log')];
  const { store, captures } = openTriage(home);
  const firstLine = createHash('sha256').update('boot\n').digest('hex').slice(0, 16);
  store.setSetting(`bookmarks:${path}:${firstLine}`, [0, 2, 40]);
  const captureId = recordCapture(captures, [['board', 'x\ny\n']]);
  store.setSetting(`bookmarks:Capture ${captureId}`, [1]);

  const log = await openLog('boot\none\ntwo\n', { home, path });
  expect(await marked(log)).toEqual(['boot', 'two']);
  await mark(log, 0, false);
  expect(await marked(await reopen(log, path))).toEqual(['two']);
  const capture = await log.call('openCapture', { captureId });
  expect(await marked(viewerOf(log.call, capture.id))).toEqual(['y']);
});
