import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findElectron } from '../../main/base/electron-binary.ts';
import { openBuild } from '../../main/workspace/sizes/files.ts';
import { imageOf } from '../support/sizes.ts';
import { scratch } from '../support/run.ts';
import { corpusElf } from '../support/snapshots.ts';
import { answer, goTo, press, showTab, text, workbench } from './session.ts';

test('firmware is explored, searched, compared, rebuilt and saved', async (context) => {
  const [fast, small] = ['O2', 'Os'].map((level) => corpusElf(`thermostat-gcc-${level}.elf`));
  const page = await workbench(context, { files: [fast] });
  await goTo(page, 'Sizes');
  const view = text(page.getByRole('main', { name: 'Sizes' }));
  const rows = text(page.getByRole('listbox', { name: 'Sizes' }));
  const place = text(page.getByRole('navigation', { name: 'Place in the treemap' }));
  const treemap = page.getByRole('listbox', { name: 'Treemap' });
  await view.toContain('Regions are inferred');
  await rows.toMatch(/Flash\s+4,132[^]*RAM\s+15,904/);

  await treemap.press('ArrowRight');
  await treemap.press('Enter');
  await place.toMatch(/All\s+›\s+RAM/);
  await treemap.getByText('arena').click();
  await place.toMatch(/RAM\s+›\s+kernel\s+›\s+sched.c/);
  await text(page.getByRole('region', { name: 'Selection' })).toMatch(
    /arena\s+12,288 bytes.*\.bss/,
  );
  await treemap.press('Backspace');
  await rows.toMatch(/^sched.c\s+12,496/);
  await press(page, 'All');

  if (findElectron())
    context.skip("Electron asks through the system's dialog, which a test cannot answer");
  const choosing = page.waitForEvent('filechooser');
  await press(page, 'Add a linker map or script…');
  const script = join(scratch(), 'board.ld');
  writeFileSync(script, 'MEMORY { ROM : o = 0, l = 8K  SRAM : o = 0x20000000, l = 16K }');
  await (await choosing).setFiles(script);
  await view.toMatch(/50.4% of 8.0 KiB[^]*Regions are from board.ld/);
  await page.getByRole('button', { name: /^ROM/ }).click();
  await page.getByLabel('Group by').selectOption('symbol');
  await page.getByRole('searchbox').fill('regulate');
  await rows.toMatch(/^thermo::control::Regulate\(int, int\)\s+control.cc\s+128\s+100.0%\s*$/);
  await page.getByRole('searchbox').fill('');
  await press(page, 'Stop using board.ld');

  const output = join(scratch(), 'out.elf');
  copyFileSync(small, output);
  await press(page, 'Measure an ELF by its path');
  const path = page.getByRole('dialog').getByRole('textbox');
  await path.fill(script);
  await path.press('Enter');
  await text(page.getByRole('dialog').getByRole('alert')).toContain('This is not an ELF file');
  expect(await path.inputValue()).toBe(script);
  await answer(page, output);
  await page.getByLabel('Compare with').selectOption({ label: 'thermostat-gcc-O2.elf' });
  await page.getByRole('button', { name: /^Flash.*−408 B/ }).click();
  await rows.toMatch(/^factory_self_test\s+main.c\s+gone\s+0\s+−104/);
  copyFileSync(fast, output);
  await press(page, 'Read the files again');
  await view.toContain('Nothing changed in size');

  const save = async (button) => {
    const [download] = await Promise.all([page.waitForEvent('download'), press(page, button)]);
    return [download.suggestedFilename(), readFileSync(await download.path())];
  };
  await showTab(page, 'Info');
  await page.getByLabel('Put .data in the .bin').uncheck();
  await view.toContain('3,996 bytes from 0x0');
  expect(await save('Save .bin')).toEqual([
    'out.bin',
    imageOf(openBuild(fast), { remove: ['.data'] }),
  ]);
  expect(String((await save('Save listing'))[1])).toContain('<reset_handler>:');
});
