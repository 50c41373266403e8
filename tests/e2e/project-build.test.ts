import { expect, test } from 'vitest';
import { checkout } from '../support/ide.ts';
import { addTool } from '../support/project.ts';
import { scratch, snout } from '../support/run.ts';
import { goTo, slowWorkbench, text } from './session.ts';

test('Ctrl+B builds the picked target, or a task that was chosen since', async (context) => {
  const folder = checkout({
    'MODULE.bazel': '',
    'BUILD.bazel':
      'refresh_compile_commands(name = "r", target_groups = {"arm": "//a", "host": "//h"})',
  });
  for (const name of ['arm', 'host'])
    folder.write({
      [`.compile_commands/${name}/compile_commands.json`]: [folder.entry('a.o', 'a.cc', 'cc', '.')],
    });
  addTool(folder, 'bazelisk', 'echo "ran $*"');
  const home = scratch();
  for (const verb of ['open', 'trust']) snout(['project', verb], { home, cwd: folder.root });
  const [page, link] = await slowWorkbench(context, { home });
  await goTo(page, 'Project');
  const picker = page.getByRole('combobox', { name: 'Target' });
  await expect.poll(() => picker.inputValue()).toBe('arm');
  async function expectBuild(words, meanwhile = () => {}) {
    await page.keyboard.press('Control+b');
    await meanwhile();
    await text(page.getByRole('region', { name: 'Output' })).toContain(`ran ${words}`);
    await page.getByRole('button', { name: 'Run', exact: true }).waitFor();
  }
  await page.getByRole('tab', { name: 'Tasks' }).click();
  await text(page.getByRole('listbox').getByRole('option', { selected: true })).toContain(
    'build:arm',
  );
  await expectBuild('build -- //a');

  // The key comes before the pick has been stored.
  const release = link.hold('project.setTarget');
  await picker.selectOption('host');
  await expectBuild('build -- //h', release);

  await page.getByRole('option', { name: /^test:arm/ }).click();
  await expectBuild('test -- //a');
  await page.getByLabel('Find a task').fill('test');
  await page.reload();
  await text(page.getByRole('listbox', { name: 'Tasks' })).toMatch(/^test[^]*test:arm/);
  expect(await picker.inputValue()).toBe('host');
});
