import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  bytesOf,
  delimited,
  integer,
  THERMOSTAT_PROTO,
  THERMOSTAT_VALUES,
  thermostatTrace,
  writeThermostat,
} from '../../../support/project-data.ts';
import { scratch, snout } from '../../../support/run.ts';
import { corpusCase } from '../../../support/snapshots.ts';

test('crash --proto decodes the fields, and the trace is listed and exported', () => {
  const folder = scratch();
  const { snapshot, tokens } = writeThermostat(folder);
  const out = join(folder, 'trace.json');
  const args = ['crash', snapshot, '--token-db', tokens, '--proto', THERMOSTAT_PROTO];
  const { projectData, trace } = snout([...args, '--json']).json();
  expect(projectData.sections.map(({ values }) => values)).toEqual([
    THERMOSTAT_VALUES,
    { priority: 7 },
    { priority: 6 },
    { sequence: 41 },
  ]);
  expect(projectData.sections[0].fields.at(-1)).toMatchObject({
    number: 2000,
    kind: 'raw',
    readings: { string: 'rev C' },
  });
  expect(trace).toMatchObject({ ticksPerSecond: null, problems: [], events: { length: 50 } });

  const { stdout } = snout([...args, '--ticks-per-second', '1 kHz', '--trace-json', out]);
  expect(stdout).toMatch(/battery:\n +millivolts: 3712/);
  expect(stdout).toMatch(/0\.435 s +end +sensor +Sensor +read adc +\(150 ms\)/);
  expect(stdout).not.toContain('Other fields');
  expect(stdout).toContain('Not ended when the snapshot was taken: send, measure, filter.');
  expect(JSON.parse(readFileSync(out, 'utf8')).traceEvents.at(-1)).toMatchObject({
    name: 'no samples',
    ts: 2_990_000,
  });
});

test("a related snapshot's trace and fields show with no flag, and their text drives no terminal", () => {
  const related = delimited(
    19,
    delimited(21, thermostatTrace(1).bytes()),
    delimited(18, delimited(1, 'a\x1b[2J'), integer(1040, 5)),
  );
  const { stdout } = snout(['crash', '-'], {
    input: bytesOf(corpusCase('null-call').bytes, related),
  });
  expect(stdout).toMatch(/Core 1.*: Project fields\n[^]*1040 \(raw varint\): uint64 5/);
  expect(stdout).toMatch(/Core 1.*: Trace\n.*\n.*No database has the token of 11 events/);
  expect(stdout).not.toContain('\x1b');
});

test('rival messages are named, and --proto-message settles it', () => {
  const folder = scratch();
  const proto = join(folder, 'two.proto');
  writeFileSync(
    proto,
    'syntax = "proto3"; package p; message A { uint64 a = 1034; } message B { int64 b = 1034; }',
  );
  const args = ['crash', writeThermostat(folder).snapshot, '--proto', proto];
  expect(snout(args).stderr).toContain('--proto-message p.A');
  expect(snout([...args, '--proto-message', 'B']).stdout).toContain('b: -59');
  expect(snout([...args, '--proto-message', 'C'])).toMatchObject({ status: 2, stdout: '' });
});

test('a stored crash is printed with the stored .proto files', () => {
  const home = scratch();
  const { snapshot, tokens } = writeThermostat(scratch());
  snout(['import', snapshot, tokens], { home });
  expect(snout(['protos', 'add', THERMOSTAT_PROTO], { home }).stdout).toBe(
    'Stored 1 .proto file.\n',
  );
  expect(
    snout(['groups', 'crash', '1', '--json'], { home }).json().projectData.sections[0].values,
  ).toEqual(THERMOSTAT_VALUES);
  snout(['protos', 'remove', THERMOSTAT_PROTO], { home });
  expect(snout(['protos', '--json'], { home }).json()).toEqual([]);
});

test('compare takes files and stored crashes, and any core', () => {
  const home = scratch();
  const [left, right, cores] = ['divide-inlined-O2', 'divide-inlined-lto', 'two-cores'].map(
    corpusCase,
  );
  const files = snout(
    ['compare', left.path, right.path, '--elf', left.elfs[0], '--elf', right.elfs[0]],
    { home },
  );
  expect(files.stdout).toMatch(/^These look like the same bug, in different builds\./);
  expect(files.stdout).toMatch(/Version +1\.4\.0-gcc-O2 +\| 1\.4\.0-gcc-lto/);
  expect(existsSync(join(home, 'snout.db'))).toBe(false);
  expect(snout(['compare', left.path, right.path, '--elf', left.elfs[0]]).stderr).toContain(
    `${right.path}: Firmware mismatched`,
  );

  snout(['import', cores.path, ...cores.elfs, ...left.elfs], { home });
  const mixed = snout(['compare', '1', left.path, '--left-core', '1', '--json', '--differences'], {
    home,
  }).json();
  expect(mixed).toMatchObject({ left: { core: 1 }, right: { core: 0 }, sameSignature: false });
  const rows = mixed.sections.flatMap((section) => section.rows);
  expect(rows.filter(({ mark }) => mark === 'same')).toEqual([]);
  expect(rows.map((row) => row.right?.text)).toContain('ratio  filter.h:10');
  expect(snout(['compare', '1', '9'], { home })).toMatchObject({
    status: 2,
    stderr: 'snout: There is no crash 9.\n',
  });
});
