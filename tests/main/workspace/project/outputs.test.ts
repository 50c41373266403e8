import { readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ElfFile } from '../../../../app/firmware/elf/elf-file.ts';
import { requireWhole } from '../../../../app/workspace/project/whole-elf.ts';
import { PRUNED_TOKENS_NAME, KeptBuilds } from '../../../../main/workspace/project/kept-builds.ts';
import { fixture, readBytes, root as repository } from '../../../support/paths.ts';
import { openCheckout } from '../../../support/project.ts';
import { corpusCase, corpusElf } from '../../../support/snapshots.ts';

const CRASH = corpusCase('null-call');
const ELF = readBytes(CRASH.elfs[0]);
const BUILD_ID = Buffer.from(new ElfFile(ELF).buildId(), 'hex');

/** The same firmware under another build id, and perhaps with a string changed. */
function rebuilt(number, [from, to] = ['', '']) {
  const bytes = Buffer.from(ELF);
  bytes[bytes.indexOf(BUILD_ID)] ^= number;
  bytes.write(to, bytes.indexOf(from, new ElfFile(ELF).section('.pw_tokenizer.entries').offset));
  return bytes;
}

const statesOf = (project) =>
  Object.fromEntries(project.keeper.outputs().map(({ name, state }) => [name, state]));

test('files are found by what they hold, and look-alikes are not', async () => {
  const resource = (name) => readFileSync(join(repository, 'resources', name));
  const { project, at, catchUp, triage } = openCheckout({
    'out/app.elf': ELF,
    'out/bootloader': readBytes(corpusElf('thermostat-rv32.elf')),
    'out/app.map': 'Archive member included to satisfy reference\n',
    'board/link.ld': 'MEMORY\n{\n}\n',
    'tokens.csv': readBytes(fixture('tokens/db.csv')),
    'out/tokens.bin': readBytes(fixture('tokens/db.bin')),
    'protos/radio.proto': 'syntax = "proto3";',
    'maps/scb.svd': resource('maps/cortex-m-scb.svd'),
    'maps/tmp.yaml': resource('maps/tmp105.yaml'),
    'sensors/tmp.yaml': resource('sensors/tmp105.yaml'),
    'sensors/ina.yml': '# A note\ncompatible:\n  org: ti\n  part: ina\n',
    'dts/binding.yaml': 'compatible: "ti,tmp105"\n',
    'data/readings.csv': '20240101,1,2\n20240102,3,4\n',
    'web/app.js.map': '{}',
    'out/host_tool': readFileSync('/bin/sh'),
    'out/CMakeFiles/probe.elf': ELF,
    'environment/actions.json': '{}',
    'environment/example.elf': ELF,
    '../elsewhere/secret.elf': ELF,
    '../cache/execroot/_main/bazel-out/arm/bin/b.elf': rebuilt(1),
  });
  symlinkSync(at('../elsewhere'), at('link'));
  symlinkSync(at('../cache/execroot/_main/bazel-out'), at('bazel-out'));
  await catchUp();
  expect(project.found().map(({ name, kind }) => `${name} ${kind}`)).toEqual([
    'bazel-out/arm/bin/b.elf firmware',
    'board/link.ld linker-map',
    'maps/scb.svd register-map',
    'maps/tmp.yaml register-map',
    'out/app.elf firmware',
    'out/app.map linker-map',
    'out/bootloader firmware',
    'out/tokens.bin tokens',
    'protos/radio.proto proto',
    'sensors/ina.yml sensor',
    'sensors/tmp.yaml sensor',
    'tokens.csv tokens',
  ]);
  expect(
    triage.library
      .files()
      .map(({ name }) => name)
      .sort(),
  ).toEqual(['app.elf', 'b.elf', 'bootloader', 'tokens.bin', 'tokens.csv']);
});

test('no beginning of an ELF passes for the whole, padded or not', () => {
  requireWhole(new ElfFile(ELF));
  const tableEnd = ELF.length - 40;
  for (const length of [4, 52, 1000, ELF.length >> 1, tableEnd - 200, tableEnd]) {
    const padded = new Uint8Array(ELF.length);
    padded.set(ELF.subarray(0, length));
    for (const bytes of [ELF.subarray(0, length), padded])
      expect(() => requireWhole(new ElfFile(bytes))).toThrow();
  }
});

test('a half-written ELF is not imported, and the finished one regroups its crash', async () => {
  const unsigned = Buffer.from(ELF);
  unsigned.fill(0, unsigned.indexOf(BUILD_ID), unsigned.indexOf(BUILD_ID) + BUILD_ID.length);
  const { project, write, catchUp, triage } = openCheckout({
    'cut.elf': ELF.subarray(0, 9000),
    'app.elf': unsigned,
  });
  await triage.add(CRASH.path);
  await catchUp();
  expect(triage.library.files()).toEqual([]);
  expect(
    project.keeper
      .outputs()
      .map(({ problem }) => problem)
      .sort(),
  ).toEqual([
    'app.elf: This ELF file is not complete: its build id is blank.',
    expect.stringContaining('cut.elf: The ELF file is cut short'),
  ]);
  write({ 'app.elf': ELF });
  await catchUp();
  expect(statesOf(project)).toEqual({ 'app.elf': 'kept', 'cut.elf': 'unreadable' });
  expect(triage.store.value('SELECT firmware FROM crashes WHERE NOT stale')).toBe('matched');
});

test("pruning takes the watcher's oldest builds, and spares what is needed and every token", async () => {
  const { write, catchUp, triage } = openCheckout();
  const { library } = triage;
  const kept = new KeptBuilds(triage);
  const ids = () =>
    library
      .files()
      .flatMap(({ kind, id }) => (kind === 'firmware' ? id : []))
      .reverse();
  await triage.add(rebuilt(1), CRASH.path);
  for (const bytes of [
    rebuilt(1),
    ELF,
    rebuilt(2),
    rebuilt(3),
    rebuilt(4, ['msg♦', 'odd♦']),
    rebuilt(5),
    rebuilt(6),
  ]) {
    write({ 'app.elf': bytes });
    await catchUp();
  }
  const [own, crashed, ruled, adopted, , newer, newest] = ids();
  library.setRule({ pattern: 'lab-*', firmwareId: ruled });
  await triage.add(rebuilt(3));
  expect(kept.setLimit(4 * ELF.length)).toBe(1);
  expect(ids()).toEqual([own, crashed, ruled, adopted, newer, newest]);
  expect(
    triage.store.all(
      "SELECT name FROM tokens JOIN library ON id = file_id WHERE text LIKE '%odd♦%'",
    ),
  ).toEqual([{ name: PRUNED_TOKENS_NAME }]);

  write({ 'app.elf': rebuilt(7) });
  await catchUp();
  expect(ids()).toEqual([own, crashed, ruled, adopted, newest, expect.any(Number)]);
  expect(kept.setLimit(0)).toBe(1);
  expect(ids()).toHaveLength(5);
});

test('outputs beyond the limit wait, and one that the user removed stays out', async () => {
  const { project, at, catchUp, triage } = openCheckout({
    'old.elf': rebuilt(1),
    'new.elf': rebuilt(2),
  });
  utimesSync(at('old.elf'), 1000, 1000);
  new KeptBuilds(triage).setLimit(ELF.length);
  await catchUp();
  expect(statesOf(project)).toEqual({ 'new.elf': 'kept', 'old.elf': 'over-limit' });
  triage.library.remove(triage.library.files()[0].id);
  await project.keeper.keep(at('old.elf'));
  await catchUp();
  expect(statesOf(project)).toEqual({ 'new.elf': 'dropped', 'old.elf': 'kept' });
  expect(triage.library.contents().files).toMatchObject([{ name: 'old.elf', isWatched: false }]);
});

test('a token database that grows replaces its earlier version, and one that shrinks does not', async () => {
  const [a, b] = ['00000001,          ,"a"\n', '00000002,          ,"b"\n'];
  const { write, catchUp, triage } = openCheckout();
  const counts = [];
  for (const text of [a, a + b, b]) {
    write({ 'tokens.csv': text });
    await catchUp();
    counts.push(triage.library.files().map(({ tokenCount }) => tokenCount));
  }
  expect(counts).toEqual([[1], [2], [1, 2]]);
});

test('a damaged row of a token database costs only itself, and is reported', async () => {
  const { project, catchUp } = openCheckout({
    'tokens.csv': '00000001,          ,"a"\nnonsense\n00000002,          ,"b"\n',
  });
  await catchUp();
  expect(project.keeper.outputs()).toMatchObject([
    { state: 'kept', tokenCount: 2, problem: expect.stringContaining('tokens.csv: Line 2') },
  ]);
});
