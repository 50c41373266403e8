import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { findElectron } from '../../main/base/electron-binary.ts';
import { exportBundle } from '../../main/crash/sharing/export-bundle.ts';
import { fixture } from '../support/paths.ts';
import { scratch } from '../support/run.ts';
import { everything, hostileSnapshot, MARKUP } from '../support/sharing.ts';
import { corpusCase } from '../support/snapshots.ts';
import { openTriage } from '../support/triage.ts';
import { drop } from '../support/workbench.ts';
import { goTo, press, showTab, text, workbench } from './session.ts';

async function download(page, button) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: button }).click(),
  ]);
  const path = join(scratch(), file.suggestedFilename());
  await file.saveAs(path);
  return path;
}

test('a dropped image opens with its keys and blobs, takes settings, and the sample leads to triage', async (context) => {
  const page = await workbench(context);
  await drop(page, fixture('flash/flash.bin'));
  const view = text(page.getByRole('main', { name: 'Flash' }));
  await view.toMatch(/Magic 0x5ab2f0b5\s+sure/);
  await expect.poll(() => page.getByRole('img', { name: /^Sector at/ }).count()).toBe(6);
  await page.getByRole('option', { name: /^wifi\.psk/ }).click();
  await text(page.getByRole('listbox', { name: /^Writes/ })).toMatch(/\(deleted\)[^]*"remove me"/);

  await press(page, 'Set the layout…');
  await page.getByLabel('Sector size').fill('big');
  await press(page, 'Scan again');
  await text(page.getByRole('alert')).toContain('"big" is not a number of bytes');
  await page.getByLabel('Sector size').fill('1K');
  await press(page, 'Scan again');
  await view.toMatch(/Sector size 1024\s+given/);

  await showTab(page, 'Blobs');
  await view.toMatch(/photo\.raw\s+checksum mismatch/);
  if (!findElectron())
    expect(readFileSync(await download(page, /^Save$/), 'utf8')).toContain('"bench rig"');

  await page.keyboard.press('Control+k');
  await page.keyboard.type('sample flash');
  await page.keyboard.press('Enter');
  await press(page, 'Open crash in triage');
  await text(page.getByRole('main', { name: 'Crashes' })).toMatch(
    /zero[^]*filter\.h|zero[^]*pid\.c/i,
  );
});

test('a dropped bundle is imported, and its markup is text in the window and in the downloaded page', async (context) => {
  if (findElectron())
    context.skip("Electron saves through the system's dialog, which a test cannot answer");
  const sender = openTriage();
  await sender.add(...corpusCase('assert-block').elfs, hostileSnapshot());
  sender.grouping.addNote(1, `note ${MARKUP}`);
  const bundle = join(scratch(), 'from-a-colleague');
  await exportBundle(sender, everything('groups', 1), bundle);

  const page = await workbench(context);
  await goTo(page, 'Flash');
  await drop(page, bundle);
  const view = page.getByRole('main', { name: 'Crashes' });
  for (const [tab, place] of [
    ['Threads', 'thread'],
    ['Logs', 'log'],
    ['Tags', 'tag'],
    ['Group and notes', 'note'],
  ]) {
    await showTab(page, tab);
    await text(view).toContain(`${place} ${MARKUP}`);
    expect(await view.locator('img, script').count()).toBe(0);
  }

  await press(page, 'Share…');
  expect(await openTriage().add(await download(page, /^Bundle/))).toMatchObject({
    snapshots: 1,
    firmware: 1,
    notes: 1,
  });
  await showTab(page, /^Crash$/);
  await press(page, 'Share…');
  expect(readFileSync(await download(page, /^Core file/)).toString('latin1', 0, 4)).toBe('\x7fELF');
  await press(page, 'Share…');
  const address = pathToFileURL(await download(page, /^Web page/)).href;
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(address);
  for (const place of ['thread', 'log', 'tag', 'note'])
    await text(page.locator('main')).toContain(`${place} ${MARKUP}`);
  expect(await page.locator('img, script').count()).toBe(0);
  expect(requests).toEqual([address]);
});
