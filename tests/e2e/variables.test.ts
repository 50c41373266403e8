import { expect, test } from 'vitest';
import { corpusCase } from '../support/snapshots.ts';
import { withThreadNamed } from '../support/variables.ts';
import { drop } from '../support/workbench.ts';
import { showTab, text, workbench } from './session.ts';

const MARKUP = '<img src=x onerror=alert(1)>';

test('variables open by mouse and keyboard, and globals are searched', async (context) => {
  const page = await workbench(context);
  const rows = () =>
    expect.poll(async () =>
      (await page.getByRole('treeitem').allInnerTexts()).map((row) =>
        row.replace(/\s+/g, ' ').trim(),
      ),
    );
  const open = (name) => page.getByRole('tree').getByText(name, { exact: true }).first().click();
  const facts = text(page.getByRole('group', { name: 'Selected variable' }));
  await drop(
    page,
    { name: 'crash.bin', bytes: withThreadNamed(MARKUP) },
    ...corpusCase('wild-pointer-O0').elfs,
  );

  await rows().toEqual(['destination 5 uint32_t arg', 'route 0x9badf00c struct route *']);
  await open('route');
  await rows().toContain('*route not captured struct route');
  await page.keyboard.press('ArrowDown');
  await facts.toContain('The crash does not hold 0x9badf00c.');

  await page.getByRole('listbox', { name: 'Frames' }).press('ArrowDown');
  await rows().toContain('packet 0x20001160 <arena+3520> struct packet * arg');
  await page.getByRole('tree').press('Home');
  await page.keyboard.press('ArrowRight');
  await rows().toContain('length 23 uint32_t');
  await page.keyboard.press('ArrowLeft');
  await rows().toHaveLength(2);

  // In a low window, the variables get a tab of their own.
  await page.setViewportSize({ width: 1280, height: 600 });
  await showTab(page, 'Threads');
  await showTab(page, 'Variables');
  await rows().toContain('destination 5 uint32_t arg');

  await showTab(page, 'Globals');
  await open('arena');
  await page.getByText('Show more (2,972 left)').click();
  await rows().toContain('Show more (2,872 left)');
  await page.getByLabel('Search globals').fill('OS_THREADS');
  await rows().toHaveLength(1);
  await open('os_threads');
  await open('[0]');
  await rows().toContain(`name 0x30000000 "${MARKUP}" const char *`);
  expect(await page.getByRole('tree').locator('img').count()).toBe(0);
});
