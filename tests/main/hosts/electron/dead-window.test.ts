import { EventEmitter } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PageWatch, START_DEADLINE_MS } from '../../../../main/hosts/electron/page-watch.ts';
import { scratch } from '../../../support/run.ts';
import { launch } from './stand-in.ts';

vi.spyOn(console, 'error').mockImplementation(() => {});
const CRASH = ['render-process-gone', {}, { reason: 'oom', exitCode: 5 }];

function watch() {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [contents, heard] = [new EventEmitter(), []];
  const page = new PageWatch(contents, {
    started: () => heard.push('started'),
    failedToStart: (reason) => heard.push(reason),
    crashed: (reason) => heard.push(`later: ${reason}`),
  });
  return { contents, page, heard };
}

test.each([
  [['preload-error', {}, 'index.cjs', new Error('no module')], 'preload script failed: no module'],
  [['did-fail-load', {}, -6, 'ERR_FILE_NOT_FOUND', 'file:///i', true], 'i did not load: ERR_FILE'],
  [['console-message', { level: 'error', message: 'Uncaught TypeError: x' }], 'TypeError: x'],
  [CRASH, 'ended (oom, code 5)'],
])('a start that fails is reported once: %j', (event, reason) => {
  const { contents, heard } = watch();
  contents.emit(...event);
  vi.runAllTimers();
  expect(heard).toEqual([expect.stringContaining(reason)]);
});

test('a page that gets an answer but never shows the workbench has not started', () => {
  const { contents, page, heard } = watch();
  page.replied('preferences.all', { result: {} });
  contents.emit('did-fail-load', {}, -3, 'ERR_ABORTED', 'file:///i', true);
  contents.emit('console-message', { level: 'error', message: 'Refused to load a script' });
  vi.advanceTimersByTime(START_DEADLINE_MS);
  expect(heard).toEqual([expect.stringMatching(/not ready after 30 s.*Refused to load/)]);
});

test('errors after a good start are for the page to show', () => {
  const { contents, page, heard } = watch();
  page.replied('preferences.all', { result: {} });
  page.replied('triage.crash', { failure: { status: 'NOT_FOUND', message: 'It is gone.' } });
  page.replied('session.takeFiles', { result: [] });
  contents.emit('console-message', { level: 'error', message: 'Uncaught Error' });
  vi.runAllTimers();
  expect(heard).toEqual(['started']);
});

test('a packaged app whose first request fails says why, and serves a browser until it is quit', async () => {
  const home = scratch();
  writeFileSync(join(home, 'snout.db'), 'This is no database. '.repeat(100));
  // The server runs on Electron's own Node, which libraries can tell from the real one.
  const asElectron = join(scratch(), 'as-electron.cjs');
  writeFileSync(asElectron, "process.versions.electron = '43.0.0';");
  const env = { NODE_OPTIONS: `--require ${asElectron}` };
  const { app, dialog, shell, ...desktop } = await launch({ home, isPackaged: true, env });
  const window = await desktop.windowNumber(0);
  const pages = [];
  dialog.showMessageBox.mockImplementation(async () => {
    pages.push((await fetch(shell.openExternal.mock.lastCall[0])).status);
    return { response: pages.length - 1 };
  });
  const { failure } = await desktop.request('preferences.all');
  await desktop.exited();

  const [[url]] = shell.openExternal.mock.calls;
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=/);
  expect(pages).toEqual([200, 200]);
  const [{ detail }] = dialog.showMessageBox.mock.lastCall;
  expect(detail).toContain(`Its first request failed: ${failure.message}`);
  expect(detail).toContain(url);
  expect([window.isDestroyed(), app.quit.mock.calls]).toEqual([true, []]);
  await expect(fetch(url)).rejects.toThrow();
});

test('when no server starts either, both causes are shown', async () => {
  const env = { SNOUT_NODE: join(scratch(), 'no-such-node') };
  const { dialog, exited, request, windowNumber } = await launch({ env });
  await windowNumber(0);
  await request('preferences.all');
  await exited();
  expect(dialog.showErrorBox.mock.lastCall[1]).toMatch(
    /first request failed[^]*browser either.*no-such-node/,
  );
});

test('a page that crashes later is loaded again, with its backend still running', async () => {
  const { dialog, startPage, windowNumber, app } = await launch();
  const { webContents } = await windowNumber(0);
  await startPage();
  dialog.showMessageBox.mockResolvedValueOnce({ response: 0 });
  webContents.emit(...CRASH);
  await expect.poll(() => webContents.reload).toHaveBeenCalled();
  expect(await startPage()).toEqual([]);
  expect(app.exit).not.toHaveBeenCalled();
});
