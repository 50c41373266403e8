import { expect, test } from 'vitest';
import { altered, corpusCase } from '../support/snapshots.ts';
import { drop } from '../support/workbench.ts';
import { press, showTab, text, workbench } from './session.ts';

test('addresses lead to memory, instructions and the labelled stack, and back', async (context) => {
  const markup = '<img src=x onerror=alert(1)>';
  const data = new Uint8Array(6 << 20).fill(0x5a, -1);
  const bytes = altered('overflow-guard', (snapshot) => {
    snapshot.memoryRegions = [{ name: markup, address: 0x60000000, data }];
  });
  const page = await workbench(context, { files: corpusCase('overflow-guard').elfs });
  await drop(page, { name: 'crash.bin', bytes });
  const selected = text(page.getByRole('group', { name: 'Selected address' }));
  const selectedByte = text(page.getByRole('gridcell', { selected: true }));
  const goTo = async (where) => {
    await page.keyboard.press('Control+g');
    await page.keyboard.insertText(where);
    await page.keyboard.press('Enter');
  };

  const frames = page.getByRole('listbox', { name: 'Frames' });
  await frames.press('End');
  await page.getByRole('region', { name: 'Diagnosis' }).getByTitle('Show 0x200014a0').click();
  await selected.toMatch(/0x200014a0\s+directory_size: name\[18\]\s+holds\s+0xa5a5a5a5/);
  await selectedByte.toBe('a5');

  await press(page, 'Show in the stack');
  await text(page.getByRole('row', { selected: true })).toMatch(
    /0x200014a0\s+0xa5a5a5a5\s+name\[18\]/,
  );
  await page.getByRole('img', { name: /^7 frames of directory_size take 1,288 bytes/ }).waitFor();
  const words = page.getByRole('grid', { name: 'Words of the stack' });
  await words.press('End');
  await text(page.getByRole('row', { selected: true })).toContain('return address');
  await words.press('Enter');
  await text(page.getByRole('region', { name: 'Disassembly' })).toContain('os_thread_returned:');

  for (let i = 0; i < 3; i++) await press(page, 'Back');
  await text(frames.getByRole('option', { selected: true })).toContain('storage_main');

  await showTab(page, 'Memory');
  await page.getByLabel('Go to an address').waitFor();
  await goTo('os_ticks');
  await selectedByte.toBe('··');
  await text(page.getByRole('main')).toContain('The crash does not hold this address');
  await goTo('no_such_name');
  await text(page.getByRole('alert')).toContain('"no_such_name" is not an address');

  // The region has more rows than a browser can lay out one by one.
  await page.getByRole('option', { name: markup }).click();
  const grid = page.getByRole('grid', { name: 'Bytes' });
  const topRow = text(grid.getByRole('rowheader').first());
  await topRow.toBe('0x60000000');
  await grid.getByRole('rowheader').first().hover();
  await page.mouse.wheel(0, 100);
  await topRow.toMatch(/^0x600000[1-9]0$/);
  await page.locator('.scrollbar:visible').click();
  await topRow.toMatch(/^0x60(2f|30)/);
  await grid.press('End');
  await selectedByte.toBe('5a');
  await grid.press('Shift+ArrowLeft');
  await grid.press('Control+c');
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe('00 5a');
  expect(await grid.getByRole('row').count()).toBeLessThan(40);

  const inspected = expect.poll(() => page.getByRole('textbox', { name: 'Bytes' }).inputValue());
  await page.getByRole('button', { name: 'Inspect bytes' }).click();
  await inspected.toBe('00 5a');
  await page.keyboard.press('Alt+1');
  // A notice lies over the last rows, and Playwright would scroll them about to get past it.
  await page
    .getByRole('button', { name: 'Dismiss' })
    .evaluateAll((all) => all.forEach((one) => one.click()));
  const fromEnd = (count) =>
    grid.locator(`.byte[data-address="${0x60000000 + data.length - count}"]`);
  await fromEnd(3).dragTo(fromEnd(1));
  await page.keyboard.press('Control+i');
  await inspected.toBe('00 00 5a');
  await page.keyboard.press('Alt+1');

  const tabs = page.getByRole('tablist', { name: 'Parts of the crash' }).locator('..');
  expect(await tabs.evaluate((bar) => bar.scrollWidth - bar.clientWidth)).toBe(0);
});
