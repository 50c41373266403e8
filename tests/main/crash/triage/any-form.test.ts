import { expect, test } from 'vitest';
import { crashOf, dumpInputs } from '../../../support/dumps.ts';
import { corpusCase, corpusElf } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';

/** These end within the assert handler, or have no pc, so nothing in them tells which bug it is. */
const isUntelling = ({ name, crashFrames }) => name === 'assert-riscv' && crashFrames.length < 3;

const inputs = dumpInputs().filter((one) => !isUntelling(one));
const snapshots = [...new Set(inputs.map(({ name }) => name))]
  .filter((name) => !['nested-isr', 'assert-riscv'].includes(name))
  .concat('assert-block', 'divide-inlined-O2')
  .map(corpusCase);
const crashes = [
  ...snapshots.map(({ bytes, expected }) => ({ bytes, bug: expected.bug })),
  ...inputs.map((one) => ({ bytes: crashOf(one), bug: one.bug })),
];
const elfs = [
  ...new Set([...inputs.map(({ elf }) => elf), ...snapshots.flatMap((one) => one.elfs)]),
];

test.for([
  ['snapshots first', crashes, true],
  ['snapshots last', crashes.toReversed(), true],
  ['firmware last', crashes.toReversed(), false],
])('one bug is one group, whichever form reported it: %s', async ([, order, isFirmwareFirst]) => {
  const triage = openTriage();
  if (isFirmwareFirst) await triage.add(...elfs);
  const added = [];
  for (const { bytes, bug } of order) added.push([bug, (await triage.add(bytes)).lastCrash.id]);
  if (!isFirmwareFirst) await triage.add(...elfs);
  const pairs = new Set(added.map(([bug, id]) => `${bug} ${triage.crashes.groupOf(id)}`));
  const bugs = new Set(order.map(({ bug }) => bug));
  expect([...pairs]).toHaveLength(bugs.size);
  expect(triage.groups.list({})).toHaveLength(bugs.size);
});

test("a rule with a crash's key chooses the ELF of that crash alone", async () => {
  const triage = openTriage();
  const [text, dump] = ['fault.txt', 'crashcatcher.dmp'].map((file) =>
    inputs.find(({ title }) => title === `fpu-frame/${file}`),
  );
  await triage.add(text.elf, corpusElf('thermostat-gcc-O2.elf'), crashOf(text), dump.path);
  const firmwareOf = (id) => triage.crashes.open(id).report.firmware;
  const other = triage.library.files().find(({ name }) => name === 'thermostat-gcc-O2.elf');
  triage.library.setRule({ pattern: firmwareOf(1).crashKey, firmwareId: other.id });
  expect(firmwareOf(1)).toMatchObject({ name: other.name, status: 'mismatched', used: true });
  expect(firmwareOf(1).fits[0].name).toBe('thermostat-m4f.elf');
  expect(firmwareOf(2)).toMatchObject({ name: 'thermostat-m4f.elf', status: 'unverified' });
});

test('the ELF that fits counts as the build, so it is in use, and a bug can return', async () => {
  const triage = openTriage();
  const [before, after] = ['wild-pointer-O0', 'wild-pointer-riscv'].map((name) =>
    inputs.find(({ title }) => title === `${name}/fault.txt`),
  );
  const { lastCrash } = await triage.add(before.elf, after.elf, before.path);
  const counts = () => triage.library.contents().files.map(({ crashCount }) => crashCount);
  expect(counts()).toEqual([0, 1]);
  triage.grouping.setResolved(lastCrash.groupId, true);
  await triage.add(before.path.replace('fault.txt', 'crashcatcher.dmp'));
  expect(triage.groups.detail(lastCrash.groupId).status).toBe('resolved');
  await triage.add(after.path);
  expect(triage.groups.detail(lastCrash.groupId).status).toBe('returned');
  expect(counts()).toEqual([1, 2]);
});
