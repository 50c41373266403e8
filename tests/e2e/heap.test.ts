import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runHeapFirmware } from '../support/heaps.ts';
import { scratch, snout } from '../support/run.ts';
import { press, showTab, text, workbench } from './session.ts';

test('the window and the command line list the blocks of a damaged heap', async (context) => {
  const [folder, home] = [scratch(), scratch()];
  const { elf, crashes } = await runHeapFirmware(folder, ['-Os']);
  const dump = join(folder, 'overrun.bin');
  writeFileSync(dump, crashes('overrun')[0]);
  const page = await workbench(context, { home, files: [elf, dump] });

  await text(page.getByRole('region', { name: 'Diagnosis' })).toContain('probably overrun');
  await showTab(page, 'Heap');
  await page.getByRole('img', { name: /largest free block/ }).waitFor();
  const blocks = page.getByRole('listbox', { name: 'Blocks of the heap' });
  const selected = blocks.getByRole('option', { selected: true });
  await text(selected).toMatch(/damaged\s+current/);
  await blocks.press('ArrowUp');
  await text(selected).toMatch(/used, suspect\s+line\s+char \*/);

  await page.getByLabel('Find a block').fill('label');
  await text(blocks).toMatch(/^0x\w+\s+24 B\s+used\s+nodes->label\s+char \*$/);
  await blocks.getByTitle(/^Show 0x/).click();
  await page.getByLabel('Go to an address').waitFor();
  await press(page, 'Back');
  await text(blocks).toContain('nodes->label');

  const [heap] = snout(['groups', 'crash', '1', '--heap', '--json'], { home }).json().heaps;
  expect(heap.blocks.find(({ suspect }) => suspect)).toMatchObject({ name: 'line', size: 40 });
});
