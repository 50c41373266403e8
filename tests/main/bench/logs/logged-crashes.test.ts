import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { plainLines } from '../../../../app/crash/formats/printed-lines.ts';
import { TextFinder } from '../../../../app/crash/wrappings/line-finder.ts';
import { LoggedCrashes } from '../../../../main/bench/logs/logged-crashes.ts';
import devicesService from '../../../../main/services/devices.ts';
import { logFrame } from '../../../support/log-packets.ts';
import { logService, openLog, viewerOf } from '../../../support/log-viewer.ts';
import { databaseOf, tokenized } from '../../../support/logs.ts';
import { chatter, printedInput } from '../../../support/printed.ts';
import { scratch, snout, startSnout } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';
import { jsonLines, listen, until } from '../../../support/wire.ts';

const fault = printedInput('null-call/fault.txt');
const dump = printedInput('null-call/zephyr.log');
const longDump = printedInput('fpu-frame/crashcatcher.log');
const FORMAT = '■msg♦%s■module♦os';

const storedIds = ({ store }) => store.all('SELECT id FROM crashes').map(({ id }) => id);
const innermost = (triage, id) =>
  triage.crashes.open(id).report.crashFrames.find((frame) => frame.function)?.function;

function csvOf(...formats) {
  const path = join(scratch(), 'tokens.csv');
  writeFileSync(path, databaseOf(formats));
  return path;
}

/** The marks of all crashes, as a viewer sees them. */
async function marksOf({ ask, settled, window }, count) {
  await expect.poll(async () => (await settled()).crashes.count).toBe(count);
  const marks = [];
  for (let row = -1; marks.length < count;) {
    row = await ask('seek', { among: 'crashes', row, step: 1 });
    marks.push((await window({ row, shift: 0 }, 1)).crashes.marks[0]);
  }
  return marks;
}

test('the crashes of a file are marked, stored once and linked, and stay deleted', async () => {
  const triage = openTriage();
  await triage.add(fault.elf);
  // The dump lies across two blocks.
  const text = chatter(5500) + longDump.text + chatter(8000) + fault.text + chatter(300);
  const lines = plainLines(text);
  const log = await openLog(Buffer.from(`\ufeff${text}`, 'utf16le'), { home: triage.store.home });
  const [first, second] = await marksOf(log, 2);
  expect(lines.slice(first.first, first.last + 1).join()).toMatch(/63430300.*End of dump/);
  expect([lines[second.first], second.stored.diagnosis]).toEqual([
    '*** HardFault ***',
    expect.stringContaining('null function pointer'),
  ]);
  const crashId = second.stored.id;
  expect(triage.crashes.open(crashId).printed).toEqual({
    log: log.path,
    path: log.path,
    row: second.first,
    linesBefore: lines.slice(second.first - 50, second.first).join('\n'),
  });
  const { bins } = await log.ask('histogram', { bins: 100 });
  expect(bins.flatMap(({ crashRow }) => crashRow ?? [])).toEqual([first.first, second.first]);

  const addresses = async () => {
    const { rows, firmware } = await log.window({ row: second.first, shift: 0 }, 13);
    return [firmware.automatic.join(), rows.flatMap((row) => row.addresses ?? [])];
  };
  expect(await addresses()).toMatchObject([
    expect.stringContaining('thermostat-gcc-Os.elf'),
    [{ address: '0xaa5', function: 'dispatch', line: 57 }],
  ]);
  await log.call('pickFirmware', { logId: log.logId, pick: 'none' });
  expect((await addresses())[1]).toEqual([]);

  const reopen = async (path) => {
    for (const { id } of await log.call('list')) await log.call('close', { logId: id });
    return viewerOf(log.call, (await log.call('open', { path })).id);
  };
  renameSync(log.path, `${log.path}.old`);
  await expect(log.call('openAtCrash', { crashId })).rejects.toThrow('was moved or deleted');
  triage.changes.deleteCrashes([first.stored.id]);
  triage.changes.forgetAll();
  const moved = await reopen(`${log.path}.old`);
  expect(await marksOf(moved, 2)).toMatchObject([{ stored: null, isDeleted: true }, second]);
  expect(storedIds(triage)).toEqual([crashId]);
  expect(await log.call('openAtCrash', { crashId })).toEqual({
    logId: moved.logId,
    row: second.first,
  });
  await log.call('storeCrash', { logId: moved.logId, row: first.first });
  await expect.poll(() => storedIds(triage)).toHaveLength(2);

  writeFileSync(`${log.path}.old`, chatter(10));
  await marksOf(moved, 0);
  await expect(log.call('openAtCrash', { crashId })).rejects.toThrow('no longer holds');
});

test('a growing file has its cut dump replaced, and its tokenized dump found', async () => {
  const triage = openTriage();
  const log = await openLog(dump.bytes.subarray(0, 3000), { home: triage.store.home });
  const [cut] = await marksOf(log, 1);
  expect(triage.crashes.open(cut.stored.id).report.problems).not.toEqual([]);
  appendFileSync(log.path, Buffer.concat([dump.bytes.subarray(3000), Buffer.from(chatter(900))]));
  await expect.poll(() => storedIds(triage)).toEqual([cut.stored.id + 1]);
  expect(triage.crashes.open(cut.stored.id + 1).report.problems).toEqual([]);
  expect(triage.changes.list()).toEqual([]);

  const { lines } = printedInput('wild-pointer-riscv/zephyr.log');
  const digits = lines.flatMap((line) => /#CD:([\w#]+)/.exec(line)?.[1] ?? []);
  appendFileSync(log.path, digits.map((one) => `${tokenized('#CD:%s', one)}\n`).join(''));
  await triage.add(csvOf('#CD:%s'));
  await marksOf(log, 2);
  expect(storedIds(triage)).toHaveLength(2);
});

test('a cut crash stays once the user has worked on it, and an undo brings its lines back', () => {
  const triage = openTriage();
  const crashes = new LoggedCrashes(triage);
  const [cut, whole] = [dump.bytes.subarray(0, 3000), dump.bytes].map((bytes) => {
    const finder = new TextFinder();
    return [...finder.write(bytes), ...finder.end()][0];
  });
  const { id, groupId } = crashes.add(cut, { log: 'board' });
  triage.changes.addNote(groupId, 'Seen on the bench');
  crashes.add(whole, { log: 'board' }, [cut]);
  expect(storedIds(triage)).toHaveLength(2);
  const printed = triage.crashes.printedIn(id);
  triage.changes.deleteCrashes([id]);
  return triage.changes.undo().then(() => expect(triage.crashes.printedIn(id)).toEqual(printed));
});

test("a device's crashes are stored under its name, from text and from log entries", async () => {
  const triage = openTriage();
  await triage.add(fault.elf, csvOf(FORMAT));
  const events = [];
  const service = devicesService({
    store: () => triage.store,
    triage: () => triage,
    emit: (event, data) => event === 'devices.printedCrash' && events.push(data),
    onClose: (close) => onTestFinished(close),
  });
  const entries = dump.lines.map((line) => ({
    message: Buffer.from(tokenized(FORMAT, line).slice(1), 'base64'),
  }));
  const loop = Array.from({ length: 40 }, (_, i) =>
    `${fault.lines.join('\n')}\n`.replace('2A292827', String(10_000_000 + i)),
  );
  const far = await listen((socket) => {
    entries.forEach((entry, i) => socket.write(logFrame(i, [entry])));
    socket.write(chatter(300) + loop.join(''));
  });
  const connection = { kind: 'socket', address: far.address, protocol: 'quiet', listenFirst: true };
  const id = await service.connect({ connection });
  const { captureId, devices } = service.bench();
  // The last one is stored only because nothing follows it.
  await until(() => storedIds(triage).length === 41);
  expect(events).toEqual([{ device: devices[0].name, crashId: 1, problem: null }]);

  triage.store.setSetting('summaryVersion', 0);
  await triage.reanalyse();
  const { report, log, printed } = triage.crashes.open(1);
  expect([report.device, innermost(triage, 1)]).toEqual([devices[0].name, 'dispatch']);
  expect(triage.store.all('SELECT DISTINCT device FROM crashes')).toEqual([
    { device: devices[0].name },
  ]);
  expect([log.captureId, printed.linesBefore]).toEqual([captureId, expect.stringMatching(/crc=/)]);
  await service.disconnect({ id });

  // The same capture, imported into another store.
  const [other, path] = [openTriage(), join(scratch(), 'run.snoutcap')];
  triage.captures.export(captureId, path);
  const { lastCaptureId } = await other.add(path, csvOf(FORMAT));
  expect([storedIds(other).length, other.crashes.open(1).log.row]).toEqual([41, log.row]);
  for (const [one, capture] of [
    [triage, captureId],
    [other, lastCaptureId],
  ]) {
    const { call } = logService({ home: one.store.home });
    const viewer = viewerOf(call, (await call('openCapture', { captureId: capture })).id);
    const { crashes } = await viewer.settled({ row: log.row, shift: 0 }, 1);
    expect([crashes.count, crashes.marks[0].first]).toEqual([41, log.row]);
    expect(storedIds(one)).toHaveLength(41);
  }
});

test('snout logs tells of crashes on stderr, names addresses, and stores only if asked', async () => {
  const [home, path] = [scratch(), join(scratch(), 'loop.log')];
  writeFileSync(path, `${fault.lines.join('\n')}\n`.repeat(50));
  const plain = snout(['logs', '--file', path, '--json'], { home });
  expect(
    jsonLines(plain.stdout)
      .map(({ text }) => text)
      .join(''),
  ).toBe(readFileSync(path, 'utf8'));
  expect(plain.stderr.match(/Found a crash/g)).toHaveLength(3);
  expect(plain.stderr).toMatch(/loop\.log:7: Found a crash[^]*50 crashes in all[^]*--store/);
  const triage = openTriage(home);
  expect(storedIds(triage)).toEqual([]);

  const stored = snout(['logs', '--file', path, '--json', '--store', '--elf', fault.elf], { home });
  expect(stored.stderr).toMatch(/dispatch \(radio\.c:57\).*now stored as crash 1/);
  expect(jsonLines(stored.stdout).find((row) => row.addresses)).toMatchObject({
    text: 'LR     = 0x00000AA5\n',
    addresses: [{ address: '0xaa5', function: 'dispatch', line: 57 }],
  });
  expect([storedIds(triage), triage.crashes.printedIn(1)]).toMatchObject([[1], { path, row: 6 }]);

  const far = await listen((socket) => socket.write(fault.bytes));
  const run = startSnout(['logs', '-s', far.address, '--no-rpc-logging', '--elf', fault.elf]);
  await until(() => run.stderr.includes('called a null function pointer'));
  expect((await run.interrupt()).stdout).toContain('0x00000AA5  [0xaa5 dispatch (radio.c:57)]');
});

test('a deleted crash returns when its log is imported, but not when it is dropped to be read', async () => {
  const triage = openTriage();
  await triage.add(fault.path);
  triage.changes.deleteCrashes([1]);
  const dropped = await triage.import([fault.path], { opensLogs: true });
  expect([dropped.logs, storedIds(triage)]).toEqual([[fault.path], []]);
  await triage.add(fault.path);
  expect(storedIds(triage)).toEqual([1]);
});
