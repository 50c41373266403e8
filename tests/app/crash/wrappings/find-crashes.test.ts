import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyseSnapshot } from '../../../../app/crash/analysis/analyse.ts';
import { readCrash, storedFormOf } from '../../../../app/crash/formats/list.ts';
import { plainLines } from '../../../../app/crash/formats/printed-lines.ts';
import { findCrashes, locateCrashes } from '../../../../app/crash/wrappings/find-crashes.ts';
import { findPrinted } from '../../../../app/crash/wrappings/find-printed.ts';
import { TextFinder } from '../../../../app/crash/wrappings/line-finder.ts';
import { catalogFromFiles } from '../../../../main/crash/triage/loose-files.ts';
import { dumpInputs } from '../../../support/dumps.ts';
import { espDump, usualTasks } from '../../../support/esp-dumps.ts';
import { XTENSA } from '../../../support/esp-firmware.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { corpusCase, corpusCases, encodeSnapshot } from '../../../support/snapshots.ts';
import { BINARY_WRAPPINGS, le32, TEXT_WRAPPINGS } from '../../../support/wrappings.ts';

const hexOf = (bytes) => Buffer.from(bytes).toString('hex');
const stored = (file) => findCrashes(file).map((crash) => hexOf(storedFormOf(crash)));
const dump = (name) => readBytes(fixture('dumps/null-call', name));
const snapshot = corpusCase('null-call').bytes;
const other = corpusCase('divide-inlined-O2').bytes;
const CRASHES = {
  snapshot,
  'core file': dump('handler.core'),
  'Zephyr dump': dump('zephyr.bin'),
  'CrashCatcher dump': dump('crashcatcher.dmp'),
  'ESP-IDF dump': Uint8Array.from(espDump(XTENSA, usualTasks(XTENSA)).bytes),
};

test.each(Object.entries(CRASHES))('a %s is the same in every wrapping', (_, bytes) => {
  const wrong = Object.entries({ ...BINARY_WRAPPINGS, ...TEXT_WRAPPINGS })
    .filter(([, wrap]) => stored(wrap(bytes)).join() !== hexOf(bytes))
    .map(([name]) => name);
  expect(wrong).toEqual([]);
});

test('crashes of any format in a row come apart, with or without lengths and padding', () => {
  const wrappings = fc.constantFrom((bytes) => bytes, ...Object.values(BINARY_WRAPPINGS));
  const all = [other, ...Object.values(CRASHES)];
  const rows = fc.array(fc.constantFrom(...all), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(rows, wrappings, (crashes, wrap) => {
      const found = stored(Buffer.concat(crashes.map(wrap)));
      expect(found.map((one) => all.findIndex((bytes) => hexOf(bytes) === one))).toEqual(
        crashes.map((bytes) => all.indexOf(bytes)),
      );
    }),
    { numRuns: 60 },
  );
});

test('a snapshot keeps every byte of its own, whatever it ends in', () => {
  const ends = fc.array(fc.constantFrom(0, 0xff), { maxLength: 9 });
  const wrappings = fc.constantFrom((bytes) => bytes, ...Object.values(BINARY_WRAPPINGS));
  fc.assert(
    fc.property(ends, fc.nat(3000), wrappings, (end, size, wrap) => {
      const data = Uint8Array.of(...Array(size).fill(0x0a), ...end);
      const bytes = Buffer.concat([snapshot, encodeSnapshot({ memoryRegions: [{ data }] })]);
      expect(stored(wrap(bytes))).toEqual([hexOf(bytes)]);
    }),
    { numRuns: 200 },
  );
  for (const { bytes } of corpusCases()) expect(stored(bytes)).toEqual([hexOf(bytes)]);
});

test('metadata that is written in parts is one snapshot, and logs in front belong to theirs', () => {
  const later = encodeSnapshot({ metadata: { buildOrigin: 'ci', deviceName: Buffer.from('b') } });
  const tag = encodeSnapshot({ tags: [{ key: 'k', value: 'v' }] });
  expect(findCrashes(Buffer.concat([snapshot, later, tag]))).toHaveLength(1);
  const logs = encodeSnapshot({ logs: [{ message: Buffer.from('first') }] });
  const one = Buffer.concat([logs, snapshot, tag]);
  expect(stored(Buffer.concat([one, one]))).toEqual([hexOf(one), hexOf(one)]);
});

test('each of several crashes has its place, and a crash that is alone has none', () => {
  const places = (file) => locateCrashes(file).map(({ place }) => place);
  const inLog = TEXT_WRAPPINGS['hex in a log'];
  expect(places(Buffer.concat([snapshot, other]))).toEqual(['#0x0', '#0x4a9']);
  expect(places(Buffer.concat([inLog(snapshot), inLog(other)]))).toEqual([':2', ':48']);
  expect(places(inLog(snapshot))).toEqual(['']);
});

test('damage within a wrapping is reported', () => {
  const [cut] = locateCrashes(Buffer.concat([le32(snapshot.length), snapshot.subarray(0, 900)]));
  expect(cut.warning).toContain('it has 900 of the 1193 bytes');
  const lines = plainLines(TEXT_WRAPPINGS['hex in a log'](snapshot).toString());
  const [lost] = findPrinted(lines.toSpliced(9, 1));
  expect(readCrash(lost.bytes).problems).not.toEqual([]);
  const garbage = Buffer.concat([snapshot, Buffer.from([0, 0, 7, 7, 7])]);
  expect(stored(garbage)).toEqual([hexOf(garbage)]);
});

test('hashes and packets in a log are no crash, even where they begin as one', () => {
  const line = fc
    .tuple(
      fc.constantFrom('', '8201', '0a', '5a45'),
      fc.uint8Array({ minLength: 16, maxLength: 60 }),
      fc.constantFrom('hex', 'base64'),
    )
    .map(([start, rest, code]) => `rx: ${Buffer.from(start + hexOf(rest), 'hex').toString(code)}`);
  fc.assert(
    fc.property(fc.array(line, { minLength: 1, maxLength: 40 }), (lines) => {
      expect(locateCrashes(Buffer.from(lines.join('\n')))).toEqual([]);
    }),
    { numRuns: 200 },
  );
});

test('a device that prints a snapshot in Base64 is followed line by line', () => {
  const finder = new TextFinder();
  const text = TEXT_WRAPPINGS['Base64 in a log, padded on each line'](snapshot);
  const found = [...finder.write(text), ...finder.end()];
  expect(found.map(({ bytes }) => hexOf(bytes))).toEqual([hexOf(snapshot)]);
});

const zephyrText = (mepc) => [
  'E:  mcause: 3, Breakpoint',
  'E:   mtval: 0',
  'E:      a0: 801000a8    t0: a5a5a5a5',
  'E:      sp: 80101920',
  'E:      ra: 800001b0',
  `E:    mepc: ${mepc}`,
  'E: mstatus: 00001880',
  'E: >>> ZEPHYR FATAL ERROR 0: CPU exception on CPU 0',
];

test("Zephyr's fault text and its dump are one crash, unless their pcs differ", async () => {
  const input = dumpInputs('zephyr-log').find(({ name }) => name === 'assert-riscv');
  const dumped = plainLines(readFileSync(input.path, 'utf8')).filter((line) => /#CD:/.test(line));
  const lines = [...zephyrText('800001b0'), ...dumped, 'E: Halting system'];
  const [crash, ...more] = findPrinted(lines);
  expect([crash.first, crash.hasEnded, more]).toEqual([0, true, []]);
  const catalog = await catalogFromFiles({ elf: [input.elf] }, expect.unreachable);
  const report = analyseSnapshot(crash.bytes, catalog);
  expect(report.format).toBe('zephyr-log');
  expect(report.crashFrames.map((frame) => frame.function)).toEqual(
    input.trueFrames.map((frame) => frame.function),
  );
  expect(findPrinted([...zephyrText('80000400'), ...dumped])).toHaveLength(2);

  const hasEnded = (after) => findPrinted([...zephyrText('800001b0'), ...after])[0].hasEnded;
  expect(hasEnded(Array(30).fill('I: other output'))).toBe(false);
  expect(hasEnded(dumped.slice(0, 1))).toBe(false);
  expect(hasEnded(['E: Halting system', ...Array(30).fill('I: other output')])).toBe(true);
});
