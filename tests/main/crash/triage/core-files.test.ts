import { spawnSync } from 'node:child_process';
import { closeSync, openSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Firmware } from '../../../../app/firmware/firmware.ts';
import { catalogFromFiles } from '../../../../main/crash/triage/loose-files.ts';
import * as tools from '../../../../main/firmware/tools/tools.ts';
import { dumpInputs, expectTrueReport } from '../../../support/dumps.ts';
import { cli, readBytes } from '../../../support/paths.ts';
import { scratch } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';

const input = dumpInputs('gdb-core').find(({ title }) => title === 'null-call/returned.core');
const ENTRY_BYTES = 32;

/** As `gcore` writes it: the last segment runs from 0 to 2 GiB, and the notes follow it, unaligned. */
function writeHugeCore(path) {
  const core = Buffer.from(readBytes(input.path));
  const [notesEntry, lastEntry] = [52, 52 + ENTRY_BYTES * (core.readUInt16LE(44) - 1)];
  const [notesAt, size] = [core.readUInt32LE(notesEntry + 4), 2 ** 31 + 4097];
  core.writeUInt32LE(0, lastEntry + 8);
  for (const field of [16, 20]) core.writeUInt32LE(size, lastEntry + field);
  core.writeUInt32LE(notesAt + size, notesEntry + 4);
  const file = openSync(path, 'w');
  writeSync(file, core, 0, notesAt, 0);
  writeSync(file, 'real', notesAt + 0x60000010);
  writeSync(file, core, notesAt, core.length - notesAt, notesAt + size);
  closeSync(file);
}

test('a core of 2 GB is read and stored in little memory, with its real bytes', () => {
  const home = scratch();
  const path = join(home, 'huge.core');
  writeHugeCore(path);
  const watcher = 'process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
  const run = (...args) => {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['--import', `data:text/javascript,${watcher}`, cli, ...args, '--json'],
      { env: { ...process.env, SNOUT_HOME: join(home, 'store') }, encoding: 'utf8' },
    );
    expect(status, stderr).toBe(0);
    expect(Number(stderr.trim().split('\n').at(-1)) / 1024).toBeLessThan(250);
    return JSON.parse(stdout);
  };
  const report = run('crash', path, '--elf', input.elf);
  expectTrueReport(report, input);
  expect(report.memoryRegions.slice(-2)).toMatchObject([
    { address: '0x20003620' },
    { address: '0x60000000', size: 1 << 20 },
  ]);
  expect(run('import', path)).toMatchObject({ snapshots: 1, firmware: 0 });
});

test('a core is imported as a crash, and is never taken for firmware', async () => {
  const triage = openTriage();
  expect(await triage.add(input.path, input.elf)).toMatchObject({ snapshots: 1, firmware: 1 });
  await expect(catalogFromFiles({ elf: [input.path] }, expect.unreachable)).rejects.toThrow(
    /returned\.core: This is a core file, which is a crash and not firmware/,
  );
  const beside = await catalogFromFiles(
    { artifactsDir: [dirname(input.path)] },
    expect.unreachable,
  );
  expect(beside.sources.builds).toEqual([]);
});

test.each(['import', 'start'])(
  'a core that was stored as firmware becomes a crash at the next %s',
  async (occasion) => {
    const triage = openTriage();
    const { library, store } = triage;
    library.addFirmware(new Firmware('returned.core', readBytes(input.path), tools), input.path);
    library.setRule({ pattern: '*', firmwareId: library.files()[0].id });
    expect(library.catalog().catalog.sources).toMatchObject({ builds: [], rules: [] });
    await (occasion === 'import' ? triage.add(input.path) : triage.reanalyse());
    expect([library.files(), library.rules()]).toEqual([[], []]);
    expect(store.value('SELECT count(*) FROM crashes')).toBe(1);
  },
);
