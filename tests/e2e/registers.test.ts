import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { DEMO_PROGRAMS, startDemoBoard } from '../support/demo-board.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { drop } from '../support/workbench.ts';
import { answer, goTo, press, showTab, text, workbench } from './session.ts';

const view = (page) => text(page.getByRole('main'));
const dialog = (page) => text(page.getByRole('dialog'));
const pick = (page, name) => page.getByRole('listbox').getByRole('option', { name }).click();
const value = (page) => page.getByLabel('Value', { exact: true });

async function transactionCount(page) {
  await showTab(page, 'History');
  return parseInt(await page.getByText(/^\s*\d+ transactions?\s*$/).innerText());
}

test("a TMP105 in QEMU is scanned for, read through the firmware's RPC, and plotted in °C", async (context) => {
  needPrograms(context, ...DEMO_PROGRAMS);
  const board = await startDemoBoard({ link: 'socket', celsius: 21.5 });
  onTestFinished(board.stop);
  const page = await workbench(context);
  await goTo(page, 'Devices');
  await press(page, 'Connect…');
  await showTab(page, 'Socket');
  await page.getByLabel('Address').fill(`file:${board.path}`);
  await press(page, 'Connect');
  await view(page).toContain('Connected to');
  await board.resume();

  await goTo(page, 'Registers');
  await page.getByLabel('Map', { exact: true }).selectOption('tmp105');
  await press(page, 'Connect…');
  await page.getByRole('radio', { name: /^I2C of/ }).check();
  await press(page, 'Connect');
  await view(page).toContain("0x48 on the device's I2C bus 0");
  await showTab(page, 'History');
  await view(page).toContain('Nothing has been sent');

  await showTab(page, 'Register');
  await press(page, 'Pin');
  await text(page.getByRole('group', { name: 'Bits' })).toContain('21.5 °C');
  await board.setTemperature(-12.5);
  await text(page.getByRole('group', { name: 'Bits' })).toContain('-12.5 °C');

  await showTab(page, 'Sensor');
  await press(page, 'Start');
  await text(page.getByRole('definition')).toBe('-12.5 °C');
  await board.setTemperature(37);
  await text(page.getByRole('definition')).toBe('37 °C');
  const csv = join(scratch(), 'samples.csv');
  await press(page, 'Export CSV…');
  await answer(page, csv);
  await page.getByText(`Wrote ${csv}`).waitFor();
  expect(readFileSync(csv, 'utf8')).toMatch(/\(°C\)\r\n.*,-12\.5\r\n[^]*,37\r\n$/);

  // Both the pin and the sensor are still on, but out of sight. The scan outlasts their last read.
  await showTab(page, 'Scan');
  await page.getByLabel('Skip').fill('0x08-0x3f');
  await press(page, 'Scan the bus');
  await view(page).toContain('2 chips found');
  await page.getByRole('button', { name: 'Use 0x50' }).waitFor();
  const before = await transactionCount(page);
  await goTo(page, 'Library');
  await page.waitForTimeout(1200);
  await goTo(page, 'Registers');
  await showTab(page, 'Scan');
  await press(page, 'Scan the bus');
  await view(page).toContain('2 chips found');
  expect(await transactionCount(page)).toBe(before + (0x77 - 0x3f));
});

test('a write is shown, allowed, read back, compared and replayed on a simulated chip', async (context) => {
  const page = await workbench(context);
  await goTo(page, 'Registers');
  await press(page, 'Try a simulated TMP105');
  await view(page).toMatch(/no real hardware\s+read-only/);
  await showTab(page, 'Dumps');
  await press(page, 'Save a dump…');
  await answer(page, 'Cold');
  await view(page).toContain('Cold');
  await showTab(page, 'Console');
  await page.getByLabel('Transaction').fill('i2c 0x48 write 01 ff');
  await press(page, 'Send');
  await text(page.getByRole('table', { name: 'Results' })).toMatch(/failed[^]*read-only/);

  await pick(page, 'CONFIG');
  await page.getByLabel('R', { exact: true }).selectOption('12 bits (3)');
  await press(page, /^Bit 2, POL/);
  await press(page, 'Write…');
  await dialog(page).toContain('i2c 0x48 write 01 64');
  expect(await page.getByRole('button', { name: 'Send' }).isDisabled()).toBe(true);
  await press(page, 'Allow writes');
  await press(page, 'Send');
  await dialog(page).toContain('It reads back as 0x64');
  await press(page, 'Close');
  await view(page).toMatch(/POL\s+changed/);

  await showTab(page, 'Dumps');
  await press(page, 'Save a dump…');
  await answer(page, 'Set up');
  await text(page.getByRole('table', { name: 'Differences' })).toMatch(/R 9 bits → 12 bits/);
  await showTab(page, 'History');
  await press(page, 'Make a script of it');
  await press(page, 'Save…');
  await answer(page, 'Bring-up');
  await press(page, 'Disconnect');
  await press(page, 'Connect…');
  await page.getByRole('radio', { name: /simulated/ }).check();
  await press(page, 'Connect');
  await page.getByLabel('Saved scripts').selectOption('Bring-up');
  await press(page, 'Run');
  await text(page.getByRole('alert')).toContain('read-only');
  await page.getByLabel('Allow writes').check();
  await press(page, 'Run');
  await view(page).toMatch(/\b(\d+) of \1 steps went well/);
  await showTab(page, 'Register');
  await press(page, 'Read');
  await expect.poll(() => value(page).inputValue()).toBe('0x64');

  await showTab(page, 'Sensor');
  await press(page, 'Read them');
  await page.getByRole('spinbutton', { name: /high limit/ }).fill('60.5');
  await page.keyboard.press('Enter');
  await dialog(page).toContain('i2c 0x48 write 03 3c 80');
});

const SVD = `<?xml version="1.0"?>
<device><name>ACME</name><size>32</size><peripherals><peripheral>
<name>UART</name><baseAddress>0x40000000</baseAddress><registers>
<register><name>CTRL</name><addressOffset>0</addressOffset><fields>
<field><name>BAUD</name><bitRange>[7:4]</bitRange></field></fields></register>
<register><name>DATA</name><addressOffset>4</addressOffset><readAction>modify</readAction></register>
<register><name>BROKEN</name><addressOffset>nowhere</addressOffset></register>
</registers></peripheral></peripherals></device>`;
/** One memory region: the word 0xa0 at 0x40000000. */
const REGION = 'ba010c1080808080041a04a0000000';

test('a dropped SVD decodes a typed value and a snapshot, and guards a side effect', async (context) => {
  const page = await workbench(context);
  const crash = readFileSync(
    join(import.meta.dirname, '../fixtures/crashes/fpu-frame/snapshot.bin'),
  );
  await drop(page, {
    name: 'field.bin',
    bytes: Buffer.concat([crash, Buffer.from(REGION, 'hex')]),
  });
  await page.getByRole('listbox', { name: 'Frames' }).waitFor();
  await drop(page, { name: 'acme.svd', bytes: Buffer.from(SVD) });
  await press(page, '1 problem');
  await dialog(page).toMatch(/\b7\s.*nowhere/);
  await press(page, 'Close');

  await page.getByLabel('Search the registers').fill('baud');
  await value(page).fill('0x1234567890');
  await text(page.getByRole('main').getByRole('alert')).toContain('32 bits');
  await value(page).fill('0x50');
  await text(page.getByRole('group', { name: 'Bits' })).toMatch(/BAUD\s+5/);
  await showTab(page, 'Dumps');
  await press(page, 'Decode');
  await text(page.getByRole('group', { name: 'Bits' })).toMatch(/BAUD\s+10/);

  await page.getByLabel('Search the registers').fill('uart');
  await showTab(page, 'Console');
  await press(page, 'Simulate this chip');
  await press(page, 'Read all');
  await pick(page, 'DATA');
  await view(page).toMatch(/UART\.DATA[^]*Not read yet/);
  expect(await page.getByRole('button', { name: 'Pin' }).isDisabled()).toBe(true);
  expect(await transactionCount(page)).toBe(1);
  await showTab(page, 'Register');
  await press(page, 'Read once…');
  await press(page, 'Read once');
  await view(page).toMatch(/Read \d s ago/);
  expect(await transactionCount(page)).toBe(2);
  await view(page).toContain('mem 0x40000004 read 4');

  await press(page, 'Disconnect');
  await press(page, 'Connect…');
  await page.getByLabel('Register addresses').selectOption('32 bits, over I2C');
  await press(page, 'Connect');
  await view(page).toContain('0x48 on the simulated I2C bus');
  await press(page, 'Read all');
  await view(page).toContain('i2c 0x48 write 40 00 00 00 read 4');
});
