import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { plainValues } from '../../../../app/crash/project-data/show-nodes.ts';
import { StoredProjectData } from '../../../../main/crash/protos/stored-project-data.ts';
import { StoredProtos } from '../../../../main/crash/protos/stored-protos.ts';
import {
  POWER_PROTO,
  THERMOSTAT_PROTO,
  THERMOSTAT_VALUES,
  writeThermostat,
} from '../../../support/project-data.ts';
import { scratch } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';

const place = { crashId: 1, core: 0 };
const valuesIn = (data) => plainValues(data.fields(place).sections[0].fields);

async function withCrash() {
  const triage = openTriage();
  const { snapshot, tokens } = writeThermostat(scratch());
  await triage.add(snapshot, tokens);
  return { triage, data: new StoredProjectData(triage) };
}

function write(name, text) {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

test('a stored file and its imports outlive the files and the process', async () => {
  const { triage, data } = await withCrash();
  const folder = scratch();
  cpSync(dirname(THERMOSTAT_PROTO), folder, { recursive: true });
  const path = join(folder, 'thermostat.proto');
  expect(valuesIn(data)).toEqual({});
  expect(data.protos.add([path])).toMatchObject({ added: 1, failed: [], warnings: [] });
  expect(data.protos.add([path])).toMatchObject({ added: 0, duplicates: 1 });
  rmSync(folder, { recursive: true });
  expect(valuesIn(new StoredProjectData(openTriage(triage.store.home)))).toEqual(THERMOSTAT_VALUES);

  new StoredProtos(triage.store).remove(path);
  expect(valuesIn(data)).toEqual({});
  expect(triage.store.setting('projectProtos')).toEqual([]);
});

test('an import that arrives later completes its importer, in any encoding', async () => {
  const { data } = await withCrash();
  const options = { sourceOf: (path) => basename(path) };
  const { warnings } = data.protos.add(
    [write('thermostat.proto', readFileSync(THERMOSTAT_PROTO))],
    options,
  );
  expect(warnings[0]).toMatch(/^thermostat.proto: Its import acme\/power.proto was not found/);
  expect(valuesIn(data)).toEqual({ ...THERMOSTAT_VALUES, battery: undefined });

  data.protos.add(
    [write('power.proto', Buffer.from(`\ufeff${readFileSync(POWER_PROTO, 'utf8')}`, 'utf16le'))],
    options,
  );
  expect(valuesIn(data)).toEqual(THERMOSTAT_VALUES);
});

test('a bad file costs only itself, and of two versions the newer counts', async () => {
  const { data } = await withCrash();
  const version = (name) =>
    write('v.proto', `syntax = "proto3"; message V { uint64 ${name} = 1034; }`);
  const paths = [version('old'), write('bad.proto', '\n\nmessage {'), version('new'), POWER_PROTO];
  expect(data.protos.add(paths, { onlyUseful: true })).toMatchObject({
    added: 2,
    ignored: 1,
    failed: [{ message: expect.stringMatching(/bad\.proto: .*line 3/) }],
  });
  expect(Object.keys(valuesIn(data))).toEqual(['new']);
});

test("another store's files are adopted once, and replace none", async () => {
  const { data } = await withCrash();
  const other = new StoredProtos(openTriage().store);
  const options = { sourceOf: (path) => basename(path) };
  other.add([THERMOSTAT_PROTO], options);
  data.protos.add([write('power.proto', 'message Mine {}')], options);
  expect(data.protos.adopt(other.texts())).toEqual({ added: 1, duplicates: 0 });
  expect(data.protos.adopt(other.texts())).toEqual({ added: 0, duplicates: 1 });
  expect(data.protos.texts().map(({ path }) => path)).toEqual([
    'power.proto',
    'thermostat.proto',
    '_/power.proto',
  ]);
  expect(valuesIn(data)).toEqual(THERMOSTAT_VALUES);
});

test('the chosen message and the tick rate are kept', async () => {
  const { triage, data } = await withCrash();
  data.protos.add([
    write(
      'v.proto',
      'syntax = "proto3"; message A { uint64 a = 1034; } message B { int64 b = 1034; }',
    ),
  ]);
  expect(data.fields(place).rivals).toEqual(['A', 'B']);
  data.choose(place, { messages: ['B'] });
  data.choose(place, { ticksPerSecond: 32768 });
  const again = new StoredProjectData(triage);
  expect([valuesIn(again), again.traceState(place).ticksPerSecond]).toEqual([{ b: -59 }, 32768]);
});

test('lines may end in a carriage return alone', () => {
  const protos = new StoredProtos(openTriage().store);
  protos.add([write('a.proto', '// Ours\rsyntax = "proto3";\rmessage S { bool b = 8; }')]);
  expect(protos.list()[0].messages).toEqual(['S']);
});

test("a project's own thread.proto is not taken for Pigweed's", () => {
  const folder = scratch();
  writeFileSync(join(folder, 'thread.proto'), 'syntax = "proto3"; package mine; message Other {}');
  writeFileSync(
    join(folder, 'snapshot.proto'),
    'syntax = "proto3"; import "pw_thread_protos/thread.proto"; message S { pw.thread.proto.Thread t = 8; }',
  );
  const protos = new StoredProtos(openTriage().store);
  protos.add([join(folder, 'snapshot.proto')]);
  expect(protos.list()).toMatchObject([{ imports: [], messages: ['S'], warnings: [] }]);
});
