// The Desktop workflow runs this on each installed app, whose program SNOUT_DESKTOP_APP names, and
// on Electron in the checkout. Without that variable, the same steps run like any end-to-end test.
import { join } from 'node:path';
import { _electron } from 'playwright';
import { expect, onTestFinished, test } from 'vitest';
import { MENU_COMMANDS } from '../../app/contract/menu-commands.ts';
import { findElectron } from '../../main/base/electron-binary.ts';
import { text, workbench } from '../e2e/session.ts';
import { root } from '../support/paths.ts';
import { scratch } from '../support/run.ts';

const samples = join(root, 'resources/samples/crashes');
const files = ['wild-pointer-clang.snapshot', 'thermostat-clang.elf'].map((name) =>
  join(samples, name),
);

async function startApp(program) {
  const isCheckout = program === 'checkout';
  const executablePath = isCheckout ? findElectron() : program;
  expect(executablePath, "Electron's binary").toBeDefined();
  const app = await _electron.launch({
    executablePath,
    args: isCheckout ? [root, ...files] : files,
    env: { ...process.env, SNOUT_HOME: scratch(), SNOUT_NODE: process.execPath },
    // Playwright would turn the sandbox off, and hide what stops a user's start.
    chromiumSandbox: true,
  });
  onTestFinished(() => app.close());
  app.process().stderr.pipe(process.stderr);
  return app.firstWindow();
}

test('the app shows the crash that it was started on, and runs a board', async (context) => {
  const program = process.env.SNOUT_DESKTOP_APP;
  const page = await (program ? startApp(program) : workbench(context, { files }));
  await text(page.getByRole('listbox', { name: 'Frames' })).toMatch(/\w+\.cc?:\d+/);

  // Devices have a process of their own, even in the packaged app.
  await page.keyboard.press('ControlOrMeta+k');
  await page.getByRole('dialog').getByRole('combobox').fill(MENU_COMMANDS.simulator);
  await page.keyboard.press('Enter');
  await text(page.getByRole('main', { name: 'Devices' })).toMatch(/\bconnected\b/i);
});
