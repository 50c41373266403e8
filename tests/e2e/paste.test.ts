import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { printedInput } from '../support/printed.ts';
import { goTo, press, shownView, text, workbench } from './session.ts';

/** With the real keys, so that the browser itself decides who gets the text. */
async function paste(page, copied) {
  await page.evaluate((all) => navigator.clipboard.writeText(all), copied);
  await page.keyboard.press('ControlOrMeta+V');
}

test('a pasted fault is shown, corrected and stored, and ends on its backtrace', async (context) => {
  const [fault, dump] = ['fpu-frame/fault.txt', 'null-call/zephyr.log'].map(printedInput);
  const page = await workbench(context);
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  const dialog = page.getByRole('dialog', { name: 'Paste a fault' });
  const backtrace = dialog.getByRole('list', { name: 'Backtrace' });

  await goTo(page, 'Bytes');
  const bytes = page.getByRole('textbox', { name: 'Bytes', exact: true });
  await bytes.focus();
  await paste(page, '0x12 0x34');
  await expect.poll(() => bytes.inputValue()).toBe('0x12 0x34');
  expect(await dialog.count()).toBe(0);

  await bytes.blur();
  await paste(page, 'app: pc link is down');
  await text(dialog).toContain('This text holds no crash');
  await page.keyboard.press('Escape');
  await goTo(page, 'Crashes');
  await press(page, 'Paste a fault…');
  expect(await dialog.getByLabel('Pasted text').inputValue()).toBe('app: pc link is down');
  await press(page, 'Cancel');

  // One digit of the stack pointer is wrong.
  await paste(page, readFileSync(fault.path, 'utf8').replace('sp=20000a48', 'sp=20000b48'));
  await text(dialog).toContain('No ELF in the library fits');
  const chooser = page.waitForEvent('filechooser');
  await press(page, 'Add an ELF…');
  await (await chooser).setFiles(fault.elf);
  await text(backtrace).toContain('pid_terms');
  await text(backtrace).not.toContain('sensor_main');
  const sp = dialog.getByRole('textbox', { name: 'sp', exact: true });
  await sp.fill('2000oa48');
  await text(dialog).toContain('must be a hex number');
  await sp.fill('20000a48');
  await press(page, 'Remove r4');
  await dialog.getByLabel('Add a register').selectOption('psp');
  await page.keyboard.type('200009e0');
  await text(backtrace).toContain('sensor_main');
  await page.reload();
  await text(backtrace).toContain('sensor_main');
  expect(await dialog.getByRole('textbox', { name: /^(psp|r4)$/ }).inputValue()).toBe('0x200009e0');

  await press(page, 'Add the crash');
  await shownView(page).toBe('Crashes');
  const frames = fault.crashFrames.map(({ function: name, line }) => `${name}[^]*?:${line}`);
  await text(page.getByRole('listbox', { name: 'Frames' })).toMatch(RegExp(frames.join('[^]*?')));

  await paste(page, readFileSync(dump.path, 'utf8'));
  await text(dialog).toContain('Zephyr coredump');
  await press(page, 'Add the crash');
  await text(page.getByRole('main')).toContain('Zephyr coredump');
});
