import { expect, test } from 'vitest';
import { CRASHCATCHER_HEX } from '../../../../app/crash/formats/crashcatcher/crashcatcher-hex.ts';
import { crashLength, storedFormOf } from '../../../../app/crash/formats/list.ts';
import { excerptOf } from '../../../../app/crash/formats/printed-lines.ts';
import { dumpInputs } from '../../../support/dumps.ts';
import { contentOf, dumpBytes, dumpLines, expectSound, expectTrueInput } from './dump-support.ts';
import { rangesOf, words } from './dump-support.ts';

const FAULT_STATUS_BYTES = 28;
const binary = dumpBytes('null-call', 'crashcatcher.dmp');
const whole = contentOf(binary);

function copyOf(name) {
  const lines = dumpLines(name, 'crashcatcher.log');
  return lines.slice(
    lines.findLastIndex((line) => line.endsWith('63430300')),
    lines.findLastIndex((line) => line.endsWith('End of dump')) + 1,
  );
}
const copy = copyOf('null-call');
const BANNER = [
  '',
  '',
  'CRASH ENCOUNTERED',
  'Enable logging and then press any key to start dump.',
  '',
];
const decoded = (lines) => Buffer.from(storedFormOf(excerptOf(lines)));

test.for(dumpInputs('crashcatcher', 'crashcatcher-hex'))(
  '$title gives its true frames',
  async (input) => void (await expectTrueInput(input)),
);

test('version 2 has no msp or psp', () => {
  const old = Buffer.concat([Buffer.from('cC\x02\0'), binary.subarray(4, 76), binary.subarray(84)]);
  const { msp, psp, ...others } = whole.registers;
  expect([msp, psp]).not.toContain(undefined);
  expect(contentOf(old)).toMatchObject({
    memory: whole.memory.map(({ address }) => ({ address })),
    problems: [],
  });
  expect(contentOf(old).registers).toEqual(others);
});

test('the flag for floating point adds 33 registers', () => {
  const { registers } = contentOf(dumpBytes('fpu-frame', 'crashcatcher.dmp'));
  expect(registers).toMatchObject({ s0: 0x41900000, s31: 0, fpscr: expect.any(Number) });
  expect(whole.registers).not.toHaveProperty('s0');
});

test('Armv6-M has no fault status, but its handler names the exception', () => {
  const read = contentOf(binary.subarray(0, -FAULT_STATUS_BYTES));
  expect(read).toMatchObject({ problems: [], statedFault: { exception: 'UsageFault' } });
  expect(read.registers).not.toHaveProperty('cfsr');
});

test.each(['ACCE55ED', 'ED55CEAC'])('the mark %s says that the dumper overflowed', (mark) => {
  const marked = Buffer.concat([binary, Buffer.from(mark, 'hex')]);
  const lines = copy.toSpliced(-2, 0, mark);
  for (const form of [marked, lines])
    expect(contentOf(form).problems).toEqual([expect.stringContaining('overflowed its own stack')]);
  expect(decoded(lines).equals(marked)).toBe(true);
});

test('a dump ends before padding, another dump, or any bytes after its fault status', () => {
  const short = binary.subarray(0, -FAULT_STATUS_BYTES);
  for (const dump of [binary, short])
    for (const after of [Buffer.alloc(64), Buffer.alloc(5, 0xff), binary])
      expect(crashLength(Buffer.concat([dump, after]))).toBe(dump.length);
  expect(crashLength(Buffer.concat([binary, words(16, 32, 1, 2, 3, 4)]))).toBe(binary.length);
});

test('a binary dump that is cut says so, and keeps only true values', () => {
  for (const length of [4, 30, 87, 92, 96, 5000, binary.length - 10]) {
    const cut = contentOf(binary.subarray(0, length));
    expect(cut.problems[0], `${length}`).toMatch(/cut short/);
    expectSound(cut, whole, `${length}`);
  }
});

test('hex is the same crash as the binary file, whatever surrounds its lines', () => {
  const forms = [
    copy,
    copy.map((line, index) =>
      `[${(index / 7).toFixed(3).padStart(8)}] ${line.toLowerCase()}`.replace('end', 'End'),
    ),
    copy.toSpliced(40, 0, 'radio: rx 480D6985480D6985480D6985480D6985', '42'),
    copy.map((line, index) => `12:00:${(index / 99).toFixed(4)} ${line}`),
    copy.slice(0, -1),
    [...binary.toString('hex').match(/.{1,32}/g), 'End of dump'],
  ];
  forms.forEach((lines, index) => expect(decoded(lines).equals(binary), `${index}`).toBe(true));
});

test('repeats are one crash, which is read from a whole copy', () => {
  const lost = copy.toSpliced(3, 1);
  const lines = [
    ...copy.slice(0, 200),
    ...BANNER,
    ...lost,
    ...BANNER,
    ...copy,
    ...BANNER,
    ...copy.slice(0, 50),
  ];
  expect(CRASHCATCHER_HEX.find(lines)).toEqual([
    { first: 0, last: lines.length - 1, hasEnded: false },
  ]);
  expect(contentOf(lines).problems).toEqual([]);
  expect(decoded(lines).equals(binary)).toBe(true);
});

test('another crash, or the same one after a reboot, is not a repeat', () => {
  const countIn = (...parts) => CRASHCATCHER_HEX.find(parts.flat()).length;
  expect(countIn(copy, BANNER, copyOf('nested-isr'))).toBe(2);
  expect(countIn(copy, Array(30).fill('app: running'), copy)).toBe(2);
  expect(countIn(['crc 63430300', 'more text'])).toBe(0);
});

test.each(['null-call', 'fpu-frame'])(
  'a lost or garbled line of %s is reported, and shifts no value',
  (name) => {
    const lines = copyOf(name);
    const sound = contentOf(lines);
    const last = lines.length - 3;
    for (let index = 1; index <= last; index += index < 22 || index > last - 5 ? 1 : 211) {
      for (const change of [[], [lines[index].slice(0, -1 - (index % 2))]]) {
        const damaged = contentOf(lines.toSpliced(index, 1, ...change));
        expect(damaged.problems.join(), `${index}: ${change}`).toMatch(/lost|garbled/);
        expectSound(damaged, sound, `${index}: ${change}`);
      }
    }
  },
);

test('a lost line leaves the registers, the fault status and the memory on one side of the frame', () => {
  const { psp } = whole.registers;
  const [[start, size], status] = rangesOf(whole);
  const [early, late] = [20, 900].map((index) => contentOf(copy.toSpliced(index, 1)));
  expect(rangesOf(early)).toEqual([[psp, start + size - psp], status]);
  expect(rangesOf(late)).toEqual([[start, psp + 32 - start], status]);
  expect(early.registers).toEqual(whole.registers);
});

test('a cut log keeps what came before', () => {
  const cut = contentOf(copy.slice(0, 111));
  expect(cut.problems.join()).toMatch(/cut short/);
  expect(rangesOf(cut)).toEqual([[0x20000000, 1616]]);
  expectSound(cut, whole);
});
