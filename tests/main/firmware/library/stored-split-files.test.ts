import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { analyseSnapshot } from '../../../../app/crash/analysis/analyse.ts';
import { exportBundle } from '../../../../main/crash/sharing/export-bundle.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { scratch, snout } from '../../../support/run.ts';
import { everything } from '../../../support/sharing.ts';
import { openTriage } from '../../../support/triage.ts';

const sample = (name = '') => fixture('field/split-dwarf', name);
const [ELF, DWO, CRASH] = ['app.elf', 'app.elf-main.dwo', 'crash.snapshot'].map(sample);
const WHOLE = ['peek', 'poll', 'main'];

function alone(path) {
  const copy = join(scratch(), basename(path));
  copyFileSync(path, copy);
  return copy;
}

const namesIn = (report) => report.crashFrames.slice(0, 3).map((frame) => frame.function);
const reportFrom = ({ library }) => analyseSnapshot(readBytes(CRASH), library.catalog().catalog);

test('an ELF takes its .dwo files into the library and into a bundle, and they go with it', async () => {
  const triage = openTriage();
  const result = await triage.add(ELF, CRASH);
  expect(result).toMatchObject({ firmware: 1, splitFiles: 2, duplicates: 0, warnings: [] });
  expect(namesIn(reportFrom(triage))).toEqual(WHOLE);

  const bundle = join(scratch(), 'crash.zip');
  await exportBundle(triage, everything('groups', result.lastCrash.groupId), bundle);
  const receiver = openTriage();
  expect(await receiver.add(bundle)).toMatchObject({ splitFiles: 2, skipped: [] });
  expect(namesIn(reportFrom(receiver))).toEqual(WHOLE);

  expect(triage.library.files()).toHaveLength(1);
  triage.library.remove(result.lastFirmwareId);
  expect(triage.library.splitFiles.count).toBe(0);
});

test('a .dwo file that comes later regroups the crash, and one of no ELF is refused', async () => {
  const triage = openTriage();
  const { skipped } = await triage.add(DWO);
  expect(skipped[0].message).toMatch(/main.dwo: This is split DWARF, but of no ELF/);
  await triage.add(alone(ELF), CRASH);
  const splitUnits = () => triage.library.contents().files[0].splitUnits;
  expect(splitUnits()).toEqual({ total: 2, missing: 2 });
  expect(reportFrom(triage).problems.join()).toContain('app.elf-main.dwo is missing');

  expect(await triage.add(DWO)).toMatchObject({ splitFiles: 1, reanalysed: 1 });
  expect(splitUnits()).toEqual({ total: 2, missing: 1 });
  expect(snout(['library'], { home: triage.store.home }).stdout).toContain('1 .dwo file missing');
  expect(namesIn(reportFrom(triage))).toEqual(WHOLE);
});

test('a .dwo file may come before its ELF in one import, or for an ELF of an older store', async () => {
  const triage = openTriage();
  expect(await triage.add(DWO, alone(ELF))).toMatchObject({ splitFiles: 1, skipped: [] });
  triage.store.run("DELETE FROM settings WHERE key LIKE 'splitUnits:%'");
  expect(await triage.add(sample('app.elf-start.dwo'))).toMatchObject({ splitFiles: 1 });
});

test('`snout crash` finds .dwo files in --artifacts-dir', () => {
  const { stdout } = snout([
    'crash',
    CRASH,
    '--elf',
    alone(ELF),
    '--artifacts-dir',
    sample(),
    '--json',
  ]);
  expect(JSON.parse(stdout).crashFrames.slice(0, 3)).toMatchObject([
    { function: 'peek', line: 5, inlined: true },
    { function: 'poll', line: 6 },
    { function: 'main' },
  ]);
});
