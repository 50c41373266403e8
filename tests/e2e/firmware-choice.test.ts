import { expect, test } from 'vitest';
import { printedInput } from '../support/printed.ts';
import { corpusElf } from '../support/snapshots.ts';
import { drop } from '../support/workbench.ts';
import { goTo, press, showTab, text, workbench } from './session.ts';

test('a crash that names no build takes the ELF that fits, and another can be chosen', async (context) => {
  const { path, elf } = printedInput('null-call/fault.txt');
  const other = 'thermostat-clang.elf';
  const page = await workbench(context);
  const diagnosis = () => text(page.getByRole('region', { name: 'Diagnosis' }));
  const main = () => text(page.getByRole('main'));
  await drop(page, path, corpusElf('thermostat-rv32.elf'));
  await diagnosis().toContain('ELF missing');

  await drop(page, elf, corpusElf(other));
  await diagnosis().toMatch(/dispatch[^]*ELF unverified/);
  await main().not.toMatch(/does not name its build|0 devices|0 versions/);
  await press(page, '1 other ELF may fit');
  await page.getByRole('button', { name: `Use ${other}` }).dblclick();
  await diagnosis().toContain(other);
  await main().toContain('It was chosen for this crash.');
  await goTo(page, 'Library');
  await main().toMatch(/your choice for one crash[^]*crash:\w{8}\s+\(one crash\)/);
  await goTo(page, 'Crashes');
  await press(page, 'Forget this choice');
  await diagnosis().not.toContain(other);

  await showTab(page, 'Threads');
  await main().toContain('Threads come from a dump');
  expect(await page.getByRole('main').innerText()).not.toMatch(/snapshot/i);
});
