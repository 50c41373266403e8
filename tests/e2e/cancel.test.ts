import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FlashBuilder } from '../support/flash.ts';
import { scratch } from '../support/run.ts';
import { corpusElf } from '../support/snapshots.ts';
import { goTo, press, slowWorkbench, text, workbench } from './session.ts';

test('a flash scan is cancelled, stays so, and is started again', async (context) => {
  const flash = new FlashBuilder();
  flash.store([0]).put('boots', 'seven');
  const path = join(scratch(), 'flash.bin');
  writeFileSync(path, flash.bytes);
  const page = await workbench(context);
  // No hand is quick enough for so small an image.
  await page.evaluate(() => {
    const observer = new MutationObserver(() => {
      const cancel = document.querySelector('main[aria-label=Flash] [role=status] button');
      if (!cancel) return;
      observer.disconnect();
      cancel.click();
    });
    observer.observe(document.body, { childList: true, subtree: true });
  });
  await page.keyboard.press('Control+k');
  await page.keyboard.type('file or folder by its path');
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').getByRole('textbox').fill(path);
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: 'Cancelled' }).waitFor();
  await page.getByRole('button', { name: 'Start again' }).press('Enter');
  await expect
    .poll(() => page.getByRole('main', { name: 'Flash' }).innerText())
    .toContain('"seven"');
});

test('a measurement that is cancelled stays so when its answer comes', async (context) => {
  const files = [corpusElf('thermostat-gcc-O2.elf')];
  const [page, link] = await slowWorkbench(context, { files });
  const measure = link.hold('outputs.sizes');
  await goTo(page, 'Sizes');
  await press(page, 'Cancel');
  await measure();
  await press(page, 'Start again');
  await text(page.getByRole('listbox', { name: 'Sizes' })).toMatch(/Flash\s+4,132/);
});
