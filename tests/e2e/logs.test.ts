import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { databaseOf, tokenized } from '../support/logs.ts';
import { scratch } from '../support/run.ts';
import { drop } from '../support/workbench.ts';
import { answer, text, workbench } from './session.ts';

const rows = (page) => page.getByRole('rowgroup').getByRole('row');
const selected = (page) => text(page.getByRole('row', { selected: true }));
const summary = (page) => text(page.getByRole('group', { name: 'Summary' }));
const box = (page, name) => page.getByRole('searchbox', { name, exact: true });
const button = (page, name) => page.getByRole('button', { name, exact: true });
const numbered = (count, line) =>
  Array.from({ length: count }, (_, i) => `${line(i + 1)}\n`).join('');

function logFile(contents) {
  const path = join(scratch(), 'device.log');
  writeFileSync(path, contents);
  return path;
}

test('the sample log is searched, filtered, plotted and exported', async (context) => {
  const page = await workbench(context);
  await page.getByRole('navigation').getByText('Logs').click();
  await button(page, 'Try the sample log').click();
  await text(page.getByRole('columnheader')).toBe(
    'Row\nTime\nLevel\nModule\nThread\nFile\nMessage',
  );
  await text(rows(page).nth(3)).toMatch(
    /09:14:00.031\s+INFO\s+storage\s+main\s+storage.c:22\s+Settings/,
  );
  const colour = (words) =>
    page.getByText(words, { exact: true }).evaluate((span) => getComputedStyle(span).color);
  expect(await colour('passed')).not.toBe(await colour('Resetting the I2C bus'));

  await rows(page).getByText('18.29').click();
  await text(page.getByRole('region', { name: 'Plot' })).toMatch(/295 messages\s+Room\s+19.3/);
  await page.locator('figure canvas').waitFor();
  const plot = page.getByRole('slider', { name: 'Point of the plot' });
  for (const key of ['Home', '+', '+', 'ArrowRight', 'Enter']) await plot.press(key);
  const second = (await plot.getAttribute('aria-valuetext')).match(/Room (\S+?)(,|$)/)[1];
  expect(await plot.getAttribute('aria-valuenow')).toBe('1');
  await selected(page).toContain(second.slice(0, 4));
  const zoomOut = page.getByRole('button', { name: 'Zoom out' });
  await zoomOut.waitFor();
  for (const key of ['-', '-', '-']) await plot.press(key);
  await zoomOut.waitFor({ state: 'detached' });
  await page.getByRole('grid').focus();
  await page.keyboard.press('e');
  await selected(page).toContain('No answer from sensor 0x48');
  await page.keyboard.press('ArrowDown');
  await selected(page).toContain('Resetting');

  await box(page, 'Search').fill('$');
  await page.keyboard.press('Enter');
  await text(page.getByRole('table', { name: 'Guesses' })).toMatch(/read\s+%s %d\s+sleeping 15/);
  await page.keyboard.press('Enter');
  await text(page.getByRole('list', { name: 'Candidates' })).toMatch(/Backlight at 47%\s+Valve/);

  const histogram = page.getByRole('slider', { name: 'Histogram' });
  const { width } = await histogram.boundingBox();
  await histogram.click({ position: { x: width * (462.5 / 601), y: 20 } });
  await selected(page).toMatch(/09:21:4/);

  await box(page, 'Filter').fill('/(/');
  await text(page.getByRole('alert')).toContain('Invalid regular expression');
  await box(page, 'Filter').fill('level:error');
  await page.keyboard.press('Enter');
  await box(page, 'Filter').fill('-module:radio');
  await summary(page).toContain('6 of 600 rows');
  const path = join(scratch(), 'errors.jsonl');
  await button(page, 'Export…').click();
  await page.getByLabel('JSON Lines').check();
  await answer(page, path);
  await page.getByText('Wrote 6 rows').waitFor();
  const last = JSON.parse(readFileSync(path, 'utf8').trimEnd().split('\n').at(-1));
  expect(last).toMatchObject({ module: 'storage', message: 'Page 6 failed to erase: DATA_LOSS' });
});

test('tokens decode in place; filters and bookmarks are there next time', async (context) => {
  const home = scratch();
  const files = [
    logFile(numbered(3000, (n) => `${n % 2 ? 'INF' : 'DBG'} ${tokenized('<b>%d</b>', n)}`)),
  ];
  const page = await workbench(context, { home, files });
  await box(page, 'Filter').fill('level:info');
  await summary(page).toContain('1,500 of 3,000');
  await button(page, 'Save…').click();
  await answer(page, 'No chatter');
  await page.getByRole('grid').press('g');
  await answer(page, '2001');
  await selected(page).toContain('unknown token');
  await page.keyboard.press('b');
  await summary(page).toContain('1 bookmark');
  await button(page, 'Inspect its bytes').click();
  await text(page.getByRole('main', { name: 'Bytes' })).toContain('2001');
  await page.getByRole('navigation').getByText('Logs').click();
  const place = await page.getByRole('row', { selected: true }).boundingBox();

  await drop(page, { name: 'tokens.csv', bytes: databaseOf(['<b>%d</b>']) });
  await selected(page).toContain('<b>2001</b>');
  expect(await page.getByRole('row', { selected: true }).boundingBox()).toEqual(place);
  await text(page.getByRole('columnheader')).toBe('Row\nLevel\nMessage');

  const next = await workbench(context, { home, files });
  await button(next, 'No chatter').click();
  await summary(next).toContain('1,500 of 3,000');
  await next.keyboard.press('m');
  await selected(next).toContain('<b>2001</b>');
});

test('a long file is followed until the user scrolls up, and a slow regex is cancelled', async (context) => {
  // More rows than fit the tallest element that a browser can lay out.
  const path = logFile(numbered(2_000_000, (n) => n));
  const page = await workbench(context, { files: [path] });
  await summary(page).toContain('2,000,000 rows');
  await page.locator('.scrollbar').click();
  await text(rows(page).first()).toMatch(/^(99|100)\d{4}\s/);
  await page.getByRole('grid').press('End');
  await selected(page).toContain('2000000');
  appendFileSync(path, 'no ending yet');
  await text(rows(page).last()).toContain('no ending yet');

  await rows(page).first().hover();
  await page.mouse.wheel(0, -200);
  await text(rows(page).last()).toMatch(/^19999[89]\d/);
  const top = await rows(page).first().innerText();
  appendFileSync(path, `\n${'a'.repeat(64)}!\n`);
  await summary(page).toContain('2,000,002 rows');
  expect(await rows(page).first().innerText()).toBe(top);
  await button(page, 'Follow').click();
  await text(rows(page).last()).toContain('aaa!');

  await drop(page, { name: 'slow.txt', bytes: `${'a'.repeat(64)}!\nother\n` });
  await summary(page).toMatch(/^2 rows/);
  await box(page, 'Filter').fill('/(a+)+$/');
  await summary(page).toContain('Filtering');
  await button(page, 'Cancel').click();
  await box(page, 'Filter').fill('other');
  await summary(page).toContain('1 of 2 rows');
  await button(page, 'Close slow.txt').click();
  await text(rows(page).last()).toContain('aaa!');

  await button(page, 'Follow a path…').click();
  await answer(page, logFile('from a second path\n'));
  await text(rows(page).last()).toContain('from a second path');
});
