import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Store } from '../../main/store/store.ts';
import { dumpInputs } from '../support/dump-inputs.ts';
import { cli, fixture, temporaryFolder } from '../support/paths.ts';
import { corpusCase, corpusCases, encodeSnapshot } from '../support/snapshots.ts';
import { measureNode, report, timeInTurns } from './measure.ts';

const SNAPSHOTS = 10_000;

function startUp() {
  const names = ['assert-block', 'cpp-templates', 'two-cores', 'undefined-instruction-zlib'];
  const snapshots = names
    .map(corpusCase)
    .map(({ name, path, elfs }) => [name, [path, ...elfs.flatMap((elf) => ['--elf', elf])]]);
  const otherForms = dumpInputs()
    .filter(({ name }) => name === 'fpu-frame')
    .map(({ title, path, extraPaths, ramBase, elf }) => [
      title,
      [
        ...(ramBase ? ['--ram', `${path}@${ramBase}`] : [path]),
        ...extraPaths.flatMap((extra) => ['--registers', extra]),
        '--elf',
        elf,
      ],
    ]);
  const runs = [...snapshots, ...otherForms];
  const commands = runs.map(([, args]) => [process.execPath, cli, 'crash', ...args]);
  const [bare, ...times] = timeInTurns([[process.execPath, '-e', '0'], ...commands], 31);
  runs.forEach(([name], i) => {
    const detail = `${times[i].toFixed(0)} ms against ${bare.toFixed(0)} ms`;
    report(`snout crash on ${name}, against node -e 0`, times[i] / bare, {
      unit: '×',
      atMost: 2,
      detail,
    });
  });
}

function bulkImport() {
  const [inputs, home] = [temporaryFolder(), temporaryFolder()];
  const cases = corpusCases();
  for (let i = 0; i < SNAPSHOTS; i++) {
    // Metadata that comes again overrides the first.
    const own = encodeSnapshot({
      metadata: { snapshotUuid: String(i).padStart(16), deviceName: `unit-${i % 700}` },
    });
    writeFileSync(
      join(inputs.path, `${i}.snapshot`),
      Buffer.concat([cases[i % cases.length].bytes, own]),
    );
  }
  const { milliseconds, megabytes } = measureNode([
    cli,
    '--home',
    home.path,
    'import',
    fixture('crashes/elf'),
    inputs.path,
  ]);
  const store = new Store(home.path);
  const [crashes, groups] = Object.values(
    store.get("SELECT count(*), count(DISTINCT group_id) FROM crashes WHERE firmware = 'matched'"),
  );
  store.close();
  if (crashes !== SNAPSHOTS || groups !== new Set(cases.map(({ expected }) => expected.bug)).size) {
    throw new Error(`The import gave ${crashes} crashes in ${groups} groups.`);
  }
  report('snapshots imported, unwound and grouped', SNAPSHOTS / (milliseconds / 1000), {
    unit: ' a second',
    atLeast: 1000,
  });
  report('peak memory of that import', megabytes, { unit: ' MB', atMost: 500 });
  inputs.remove();
  home.remove();
}

export default function () {
  startUp();
  bulkImport();
}
