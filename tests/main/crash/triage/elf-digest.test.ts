// ESP-IDF's crashes name their ELF by its SHA-256.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyseSnapshot } from '../../../../app/crash/analysis/analyse.ts';
import { BundleDependencies } from '../../../../main/crash/sharing/needs.ts';
import { catalogFromFiles } from '../../../../main/crash/triage/loose-files.ts';
import { espDump, sha256Of, usualTasks } from '../../../support/esp-dumps.ts';
import { RISCV, XTENSA } from '../../../support/esp-firmware.ts';
import { scratch } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';

const { bytes } = espDump(XTENSA, usualTasks(XTENSA));
const digest = sha256Of(XTENSA.elf).slice(0, 9);
/** The same code in a file with other bytes, as after `strip`. */
const altered = Uint8Array.from([...XTENSA.elf, 0]);

test('only the very file matches, whether it is named or in a folder', async () => {
  const folder = join(scratch(), 'builds');
  mkdirSync(folder);
  const [copy, right, riscv] = Object.entries({
    copy: altered,
    right: XTENSA.elf,
    riscv: RISCV.elf,
  }).map(([name, elf]) => {
    writeFileSync(join(folder, `${name}.elf`), elf);
    return join(folder, `${name}.elf`);
  });
  const matchOf = async (files, crash = bytes) =>
    analyseSnapshot(crash, await catalogFromFiles(files, () => {})).firmware;

  for (const files of [{ elf: [right] }, { elf: [copy, right] }, { artifactsDir: [folder] }])
    expect(await matchOf(files)).toMatchObject({ status: 'matched', name: 'right.elf' });
  expect(await matchOf({ elf: [copy] })).toMatchObject({
    status: 'mismatched',
    used: false,
    text: expect.stringMatching(new RegExp(`needs ${digest}.*stripping`)),
  });
  expect(await matchOf({ elf: [copy], forceElf: true })).toMatchObject({
    status: 'mismatched',
    used: true,
  });
  expect((await matchOf({ elf: [riscv] })).text).toMatch(/another processor/);
  expect(await matchOf({})).toMatchObject({
    status: 'missing',
    text: expect.stringContaining(digest),
  });

  // Some build systems leave the digest at zero.
  const blank = espDump(XTENSA, usualTasks(XTENSA), { digest: '000000000' }).bytes;
  expect(await matchOf({ elf: [copy] }, blank)).toMatchObject({ status: 'unverified', used: true });
});

test('a stored crash asks for its ELF, and is grouped anew when that arrives', async () => {
  const triage = openTriage();
  const state = () => {
    const needs = new BundleDependencies(triage);
    needs.add(bytes);
    return {
      crash: triage.store.all('SELECT firmware, stale FROM crashes'),
      needed: triage.library.contents().missingBuilds.map(({ buildId }) => buildId),
      lacking: [...needs.missingBuilds],
      bundled: needs.files(true).map((file) => sha256Of(file.read()).slice(0, 9)),
    };
  };
  await triage.add(bytes, altered);
  const key = `sha256:${digest}`;
  expect(state()).toEqual({
    crash: [{ firmware: 'missing', stale: 0 }],
    needed: [key],
    lacking: [key],
    bundled: [],
  });

  await triage.add(XTENSA.elf);
  expect(state()).toEqual({
    crash: [{ firmware: 'matched', stale: 0 }],
    needed: [],
    lacking: [],
    bundled: [digest],
  });
  expect(triage.library.contents().files.map(({ crashCount }) => crashCount)).toEqual([1, 0]);
});
