import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { chatter, printedInput } from '../support/printed.ts';
import { lastingPty } from '../support/pty.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { openTriage } from '../support/triage.ts';
import { listen } from '../support/wire.ts';
import { answer, goTo, press, shownView, text, workbench } from './session.ts';

const view = (page) => text(page.getByRole('main'));
const grid = (page) => text(page.getByRole('main').getByRole('grid'));
const marker = (page) => page.getByRole('rowgroup').getByRole('button', { name: /^Crash \d+:/ });

test('a dump from a device on a pty, and a fault in a file, lead to their backtraces and back', async (context) => {
  needPrograms(context, 'socat');
  const [dump, fault] = ['null-call/zephyr.log', 'null-call/fault.txt'].map(printedInput);
  const triage = openTriage();
  await triage.add(dump.elf);
  const far = await listen((socket) => socket.once('data', () => socket.write(dump.bytes)));
  const port = await lastingPty(`TCP:${far.address}`);
  const page = await workbench(context, { home: triage.store.home });
  await goTo(page, 'Devices');
  await press(page, 'Connect…');
  await page.getByLabel('Address', { exact: true }).fill(port.path);
  await press(page, 'Connect');
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  await page.getByLabel('Text to send').fill('crash');
  await page.getByLabel('Text to send').press('Enter');

  await marker(page).waitFor();
  await press(page, 'Show the crash');
  await shownView(page).toBe('Crashes');
  const frames = dump.crashFrames.filter((frame) => frame.function);
  const backtrace = frames.map(({ function: name, line }) => `${name}[^]*?:${line}`).join('[^]*?');
  await view(page).toMatch(new RegExp(backtrace));
  await view(page).toContain(port.path);
  await press(page, 'Log before the crash');
  await shownView(page).toBe('Logs');
  await text(page.getByRole('row', { selected: true })).toContain('#CD:BEGIN#');
  await grid(page).toContain('block 1220 written');

  const path = join(scratch(), 'field.log');
  writeFileSync(path, `${chatter(500)}${fault.lines.join('\n')}\n${chatter(500)}`);
  await press(page, 'Follow a path…');
  await answer(page, path);
  await page.getByRole('tabpanel', { name: 'field.log' }).getByText('1 crash').click();
  await grid(page).toMatch(/0x00000AA5\s+dispatch \(radio\.c:57\)/);
  await marker(page).click();
  await view(page).toContain('Printed fault');
  rmSync(path);
  await press(page, 'Log before the crash');
  await text(page.getByText('was moved or deleted. Open it again')).toContain(path);
  await view(page).toMatch(/reading 499[^]*The crash begins here, in row 507/);
});
