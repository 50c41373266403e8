// The Logs and Tokens views and the live log, in the smallest window and across reloads.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/run.ts';
import { listen } from '../support/wire.ts';
import { answer, goTo, press, showTab, text, workbench } from './session.ts';

const SMALLEST = { width: 960, height: 600 };
const rows = (page) => page.getByRole('rowgroup').getByRole('row');
const summary = (page) => text(page.getByRole('group', { name: 'Summary' }));
const box = (page, name) => page.getByRole('searchbox', { name, exact: true });
const widthOf = async (locator) => (await locator.boundingBox()).width;
const messageWidth = (page) => widthOf(page.getByRole('columnheader', { name: 'Message' }));

function files(contents) {
  const folder = scratch();
  return Object.entries(contents).map(([name, bytes]) => {
    writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  });
}

test("a reload keeps the open tab, and each log's filters and place", async (context) => {
  const line = (i) =>
    `2026-03-09T10:00:01.${String(i).padStart(6, '0')}Z [${i % 2 ? 'INFO' : 'WARN'}] [power_management] [supervisor_thread] battery_monitor_task.cc:141: Cell at ${i} mV\n`;
  const long = Array.from({ length: 2000 }, (_, i) => line(i + 1)).join('');
  const paths = files({ 'long.log': long, 'short.log': 'one\n', 'third.log': 'three\n' });
  const page = await workbench(context, { files: paths, ...SMALLEST });
  await text(rows(page)).toContain('three');
  await showTab(page, 'short.log');
  await text(rows(page)).toContain('one');
  await showTab(page, 'long.log');
  await box(page, 'Filter').fill('level:=info');
  await page.keyboard.press('Enter');
  await box(page, 'Filter').fill('cell');
  await box(page, 'Search').fill('"at 1001"');
  await summary(page).toMatch(/^1,000 of 2,000 rows\s+1 match/);
  await page.keyboard.press('Enter');
  await text(page.getByRole('row', { selected: true })).toContain('1001 mV');
  await page.getByTitle('Plot its numbers').click();
  await text(page.getByRole('region', { name: 'Plot' })).toContain('1,000 messages');
  expect(await messageWidth(page)).toBeGreaterThan(240);

  await page.reload();
  await goTo(page, 'Logs');
  await text(page.getByRole('tab', { selected: true })).toBe('long.log');
  await summary(page).toMatch(/^1,000 of 2,000 rows\s+1 match/);
  await text(page.getByRole('row', { selected: true })).toContain('1001 mV');
  await text(page.getByRole('region', { name: 'Plot' })).toContain('1,000 messages');
  expect(await box(page, 'Filter').inputValue()).toBe('cell');

  await page.getByRole('button', { name: 'Close long.log' }).dblclick({ delay: 100 });
  await showTab(page, 'short.log');
  appendFileSync(paths[1], 'more\n'.repeat(100) + 'still followed\n');
  await text(rows(page).last()).toContain('still followed');
  await text(page.getByRole('tab')).toBe('short.log\nthird.log');
});

test('a domain that hides the differences is not "the same strings"', async (context) => {
  const common = '00000001,,"enum","kIdle"\n';
  const markup = '■msg♦Fan stopped at %d rpm■module♦thermal_control■file♦src/fan_controller.cc';
  const databases = files({
    'thermostat-release-1.4.1.csv': `${common}00000002,,"","${markup}"\n`,
    'thermostat-release-1.4.2.csv': `${common}00000002,,"","Pump stopped"\n`,
  });
  const page = await workbench(context, { files: databases, ...SMALLEST });
  await page.getByText(/^Stored|^Added/).waitFor();
  await goTo(page, 'Tokens');
  const view = text(page.getByRole('main', { name: 'Tokens' }));
  await view.toContain('3 entries');
  await page.getByLabel('File', { exact: true }).selectOption({ index: 1 });
  await page.getByLabel('Compare with').selectOption({ index: 1 });
  await view.toContain('1 added, 1 dropped');
  expect(await widthOf(page.getByLabel('Search tokens'))).toBeGreaterThan(240);
  expect(await widthOf(page.getByRole('columnheader', { name: 'String' }))).toBeGreaterThan(240);
  await page.getByLabel('Domain').selectOption('enum');
  await view.toContain('No difference passes this filter');
  await press(page, 'Show every difference');
  await page.getByLabel('Search tokens').fill('fan');
  await view.toMatch(/within this filter[^]*Fan stopped/);

  await page.reload();
  await goTo(page, 'Tokens');
  await view.toMatch(/within this filter[^]*Fan stopped/);
  expect(await page.getByLabel('Search tokens').inputValue()).toBe('fan');
});

test('two devices are plotted and exported apart, and leave no tab', async (context) => {
  const said = (base) =>
    [1, 2, 3].map((n) => `[${n}.000] INF [control] main.c:41: Level ${base + n}\n`).join('');
  const boards = await Promise.all(
    [0, 100].map((base) => listen((socket) => socket.resume().write(said(base)))),
  );
  const page = await workbench(context, SMALLEST);
  await goTo(page, 'Devices');
  for (const [index, { address }] of boards.entries()) {
    await press(page, 'Connect…');
    await showTab(page, 'Socket');
    await page.getByLabel('Address').fill(address);
    await page.keyboard.press('Enter');
    await text(rows(page)).toContain(`Level ${100 * index + 3}`);
  }
  await rows(page).getByText('102', { exact: true }).click();
  await text(page.getByRole('figure')).toMatch(
    new RegExp(`Level \\(${boards[0].address}\\)\\s+3\\s+Level \\(${boards[1].address}\\)\\s+103`),
  );
  expect(await messageWidth(page)).toBeGreaterThan(240);
  expect(await widthOf(box(page, 'Search'))).toBeGreaterThan(100);
  await page.getByTitle('Copy this row').click();
  await expect
    .poll(() => page.evaluate(() => navigator.clipboard.readText()))
    .toBe(`${boards[1].address}  [2.000] INF [control] main.c:41: Level 102`);

  const path = join(scratch(), 'second.bin');
  await page.getByRole('list', { name: 'Captures' }).getByRole('listitem').hover();
  await press(page, 'Export capture 1');
  await page.getByLabel(`The raw bytes from ${boards[1].address}`).check();
  await answer(page, path);
  expect(readFileSync(path, 'utf8')).toBe(said(100));

  await goTo(page, 'Logs');
  await page.getByText('Drop a log here').waitFor();
});
