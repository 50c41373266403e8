import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, snout } from '../../../support/run.ts';
import { corpusCase } from '../../../support/snapshots.ts';
import { withThreadNamed } from '../../../support/variables.ts';

const { path, elfs } = corpusCase('wild-pointer-O0');
const crash = (file, ...flags) => snout(['crash', file, '--elf', elfs[0], '--variables', ...flags]);

test('the text has each variable of a frame, and then the globals', () => {
  const { stdout, status } = crash(path);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /#0 .* route_lookup .*\n +\(uint32_t\) destination = 5\n +\(struct route \*\) route = 0x9badf00c\n +\*route = <not captured>\n +#1 /,
  );
  expect(stdout).toMatch(/\nGlobals\n[^]*\(struct packet\) last_packet = \{\n +opcode = 1\n/);
  expect(stdout).toContain('(const struct gains) comfort_gains = {p = 3, i = 1}');
  expect(stdout).toContain('(struct route) gateway = <not captured>');
});

test('the JSON has them for every thread of every core, and only when asked', () => {
  const two = corpusCase('two-cores');
  const args = ['crash', two.path, ...two.elfs.flatMap((elf) => ['--elf', elf]), '--json'];
  const report = snout([...args, '--variables']).json();
  for (const core of [report, ...report.related]) {
    const frames = [...core.crashFrames, ...core.threads.flatMap((thread) => thread.frames)];
    expect(frames.every(({ variables }) => Array.isArray(variables))).toBe(true);
    expect(core.globals.map(({ name }) => name)).toContain('vector_table');
  }
  const plain = JSON.stringify(report, (key, value) =>
    /^(variables|variablesNote|globals)$/.test(key) ? undefined : value,
  );
  expect(snout(args).json()).toEqual(JSON.parse(plain));
});

test("a device's string stays text in a terminal and in Markdown", () => {
  const file = join(scratch(), 'snapshot.bin');
  writeFileSync(file, withThreadNamed('\x1b[2J\n```\n# <b>'));
  for (const flags of [[], ['--markdown']])
    expect(crash(file, ...flags).stdout).toContain('0x30000000 "\\x1b[2J\\n```\\n# <b>"');
});

test('without an ELF, the report says what the variables need', () => {
  const { problems, globals } = snout(['crash', path, '--variables', '--json']).json();
  expect(problems).toContain("Variables need the firmware's ELF.");
  expect(globals).toEqual([]);
});
