import { readFileSync } from 'node:fs';
import { test } from 'vitest';
import { dumpInputs } from '../support/dumps.ts';
import { fixture } from '../support/paths.ts';
import { drop } from '../support/workbench.ts';
import { goTo, press, shownView, text, workbench } from './session.ts';

test('a dropped raw file opens as RAM, and a dropped log gives its crash and stays a log', async (context) => {
  const { path, extraPaths, elf } = dumpInputs('raw-ram').find(({ name }) => name === 'nested-isr');
  const page = await workbench(context);
  await drop(page, elf, path);
  await press(page, 'Open as RAM…');
  const dialog = page.getByRole('dialog', { name: 'Open ram.bin as RAM' });
  await dialog.getByLabel('Address').fill('top');
  await dialog.getByLabel('Registers').fill(readFileSync(extraPaths[0], 'utf8'));
  await dialog.getByRole('button', { name: 'Open' }).click();
  await text(dialog.getByRole('alert')).toMatch(/^ram\.bin: "top" is not an address/);
  await dialog.getByLabel('Address').fill('0x20000000');
  await dialog.getByRole('button', { name: 'Open' }).dblclick();
  await shownView(page).toBe('Crashes');
  await text(page.getByRole('main')).toMatch(/RAM image/);
  await text(page.getByRole('main')).toMatch(/\.c:\d+/);

  // Registers that are dropped with the image are offered for it.
  const other = dumpInputs('raw-ram').find(({ name }) => name === 'null-call');
  await drop(page, other.elf, other.path, other.extraPaths[0]);
  await press(page, 'Open as RAM…');
  await text(dialog).toContain('Registers from registers.txt');
  await dialog.getByLabel('Address').fill('0x20000000');
  await dialog.getByRole('button', { name: 'Open' }).click();
  await text(page.getByRole('main')).toMatch(/RAM image[^]*radio_main/);

  await drop(page, fixture('field/forms/hex-in-log.log'));
  await text(page.getByRole('main')).toMatch(/null function pointer[^]*thermostat-main/);
  await goTo(page, 'Logs');
  await text(page.getByRole('main')).toContain('snapshot follows');
});
