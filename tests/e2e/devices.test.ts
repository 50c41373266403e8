import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import {
  DEMO_CRASH_FRAMES,
  DEMO_PROGRAMS,
  DEMO_THREADS,
  startDemoBoard,
} from '../support/demo-board.ts';
import { needPrograms, scratch } from '../support/run.ts';
import {
  listen,
  ptyTo,
  quickBoard,
  serveBoard,
  wireBytes,
  wireFixture,
  wireLines,
} from '../support/wire.ts';
import { drop } from '../support/workbench.ts';
import { answer, goTo, press, showTab, text, workbench } from './session.ts';

const log = (page) => text(page.getByRole('grid'));
const view = (page) => text(page.getByRole('main'));

async function connect(page, kind, address) {
  await goTo(page, 'Devices');
  await press(page, 'Connect…');
  await showTab(page, kind);
  await page.getByLabel('Address').fill(address);
  await press(page, 'Connect');
}

test('real firmware in QEMU logs, lists its threads, faults, reboots, and shows its backtrace', async (context) => {
  needPrograms(context, ...DEMO_PROGRAMS);
  const board = await startDemoBoard();
  onTestFinished(board.stop);
  const page = await workbench(context, { files: [board.elf] });
  await connect(page, 'Serial port', board.path);
  await log(page).toContain(`Connected to ${board.path}`);
  await board.resume();
  await log(page).toContain('Temperature 21.50 C');

  await showTab(page, 'Threads');
  await text(page.getByRole('table').first()).toMatch(
    new RegExp(DEMO_THREADS.map((name) => `${name}\\s+\\d+`).join('[^]*')),
  );

  await text(page.getByRole('row', { name: /^rpc/ }).first()).toContain('running');

  await page.getByRole('button', { name: 'Snapshot', exact: true }).dblclick();
  await text(page.getByRole('listbox', { name: 'Frames' })).toMatch(
    /snout_rpc_receive[^]*rpc_main/,
  );
  await view(page).toContain('took this snapshot with no fault');
  await goTo(page, 'Devices');

  await press(page, 'Crash');
  await press(page, 'Crash it');
  await text(page.getByRole('listbox', { name: 'Frames' })).toMatch(
    new RegExp(DEMO_CRASH_FRAMES.join('[^]*')),
  );
  await view(page).toMatch(/read through a wild pointer[^]*ELF matched/);

  await press(page, 'Log before the crash');
  await log(page).toMatch(/Asking the device to crash[^]*The device restarted/);

  await goTo(page, 'Devices');
  await showTab(page, 'Files');
  await text(page.getByRole('table')).toContain('/snapshots/crash_0.snapshot');
  await press(page, 'Delete from the device');
  await view(page).not.toContain('/snapshots/crash_0.snapshot');
});

test('the simulated board is one click away, with logs, metrics, files, calls and a crash', async (context) => {
  const page = await workbench(context);
  await press(page, 'Try the simulated board');
  await view(page).toContain('no real hardware');
  await log(page).toMatch(/temperature=\d/);

  await showTab(page, 'Metrics');
  await page.getByRole('checkbox').first().check();
  await page.locator('canvas').last().waitFor();

  const [sent, saved] = ['sent', 'saved'].map((name) => join(scratch(), name));
  writeFileSync(sent, '06:30 21.0\n'.repeat(200));
  await showTab(page, 'Files');
  const schedule = page.getByRole('row', { name: /schedule/ });
  await schedule.getByRole('button', { name: 'Replace…' }).click();
  await answer(page, sent);
  await text(schedule).toContain('2.1 KiB');
  await schedule.getByRole('button', { name: 'Save…' }).click();
  await answer(page, saved);
  await text(page.getByRole('status')).toContain(`Wrote ${saved}`);
  expect(readFileSync(saved)).toEqual(readFileSync(sent));

  const proto = join(scratch(), 'own.proto');
  writeFileSync(
    proto,
    'syntax = "proto3"; package pw.rpc; message Own { string words = 1; } service EchoService { rpc Echo(Own) returns (Own); rpc Absent(Own) returns (stream Own); }',
  );
  await showTab(page, 'RPC');
  await press(page, 'Load .proto…');
  await answer(page, proto);
  await page.getByLabel('words').fill('oink');
  await press(page, 'Call');
  await text(page.getByRole('log')).toMatch(/OK, after[^]*"words": "oink"/);
  await page.getByLabel('Method').selectOption('pw.rpc.EchoService.Absent');
  await press(page, 'Call');
  await text(page.getByRole('log')).toContain('NOT_FOUND');

  await press(page, 'Crash');
  await text(page.getByRole('region', { name: 'Diagnosis' })).toContain('ELF matched');

  // The board has no bus, so a chip is simulated instead.
  await goTo(page, 'Registers');
  await page.getByLabel('Map', { exact: true }).selectOption('tmp105');
  await press(page, 'Connect…');
  await page
    .getByRole('radio', { name: /Simulated board\s*It has no I2C/, disabled: true })
    .waitFor();
});

test('a port takes text, is released and resumed, comes back after an unplug, and is remembered', async (context) => {
  needPrograms(context, 'socat');
  const shell = await listen((socket) =>
    socket.on('data', (bytes) => socket.write(`got ${JSON.stringify(String(bytes))}\n`)),
  );
  const port = await ptyTo(shell);
  const page = await workbench(context);
  await goTo(page, 'Devices');
  await press(page, 'Connect…');
  await page.getByLabel('Address').fill(join(scratch(), 'absent'));
  await press(page, 'Connect');
  await text(page.getByRole('alert')).toContain('absent');
  await page.getByLabel('Address').fill(port.path);
  await page.getByLabel('Protocol').selectOption('quiet');
  await page.getByRole('checkbox', { name: 'DTR' }).uncheck();
  await press(page, 'Connect');

  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  await page.getByLabel('Line ending').selectOption({ label: 'CR LF' });
  await page.getByLabel('Text to send').fill('help');
  await page.getByLabel('Text to send').press('Enter');
  await log(page).toContain('got "help\\r\\n"');
  await page.getByLabel('Text to send').press('ArrowUp');
  expect(await page.getByLabel('Text to send').inputValue()).toBe('help');

  await port.unplug();
  await view(page).toContain('reconnecting');
  const back = await ptyTo(shell, port.path);
  await log(page).toMatch(/Disconnected[^]*again, after/);
  await press(page, 'Release');
  await view(page).toContain('free for a flasher');
  await back.unplug();
  await ptyTo(shell, port.path);
  await press(page, 'Resume');
  await log(page).toMatch(/again, after[^]*Disconnected[^]*again, after/);

  await press(page, 'Disconnect');
  await press(page, 'Connect…');
  await page.getByRole('button', { name: 'used before' }).click();
  await expect.poll(() => page.getByRole('checkbox', { name: 'DTR' }).isChecked()).toBe(false);
});

test('two devices share one timeline, which outlives a kill and decodes with later tokens', async (context) => {
  const home = scratch();
  const recorded = await listen((socket) => socket.write(wireBytes('logs.hdlc')));
  const board = await serveBoard(quickBoard({ speed: 1 }));
  const first = await workbench(context, { home });
  await connect(first, 'Socket', board.address);
  await log(first).toContain('INFO');
  await connect(first, 'Socket', recorded.address);
  await text(first.getByRole('columnheader')).toMatch(/Source|Device/);
  await text(first.getByRole('group', { name: 'Summary' })).toMatch(
    /^(6[3-9]|[7-9]\d|\d{3,}) rows/,
  );
  process.kill(first.hostPid, 'SIGKILL');

  const page = await workbench(context, { home });
  await goTo(page, 'Devices');
  await page
    .getByRole('list', { name: 'Captures' })
    .getByRole('button', { name: recorded.address })
    .click();
  await page.getByLabel('Filter').first().fill(`source:${recorded.address} kind:log`);
  await text(page.getByRole('group', { name: 'Summary' })).toMatch(/^54 of/);
  await drop(page, wireFixture('logs.tokens.csv'));
  const messages = wireLines('logs.expected.jsonl').map(({ message }) => message);
  await expect
    .poll(
      async () =>
        (await page.getByRole('gridcell').allInnerTexts()).filter((cell) => messages.includes(cell))
          .length,
    )
    .toBeGreaterThan(10);
});
