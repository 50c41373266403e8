import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Disassembler } from '../../../../app/firmware/disassembly/disassembler.ts';
import { listAround, listFrame } from '../../../../app/crash/memory/listing.ts';
import { isExecutable } from '../../../../app/firmware/elf/elf-file.ts';
import { loadDecoder } from '../../../../main/firmware/tools/capstone.ts';
import { openFirmware } from '../../../firmware/capture.ts';
import { coresOf, corpusCore } from '../../../support/cores.ts';
import { halfwordsOf, readingsOf } from '../../../support/operands.ts';
import { readBytes } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import { corpusCase, corpusElf } from '../../../support/snapshots.ts';

const decode = await loadDecoder();
const tools = { decode, sourceText: (file, line) => `text of ${line}` };

function linesOf(bytes) {
  const firmware = openFirmware(bytes);
  const disassembler = new Disassembler(firmware.elf, firmware.symbolizer(), decode);
  return firmware.elf.sections
    .filter(isExecutable)
    .flatMap((section) => [...disassembler.lines({ start: 0, end: Infinity }, section)]);
}

/** Gives the lines of this Thumb code with its symbols, and stripped. */
function assemble(source) {
  const folder = scratch();
  const [input, elf] = [join(folder, 'code.s'), join(folder, 'code.elf')];
  writeFileSync(
    input,
    `.syntax unified\n.thumb\n.global _start\n.thumb_func\n_start:\n${source}\n`,
  );
  execFileSync('arm-none-eabi-gcc', [
    '-mcpu=cortex-m4',
    '-nostdlib',
    '-Ttext=0x8000',
    input,
    '-o',
    elf,
  ]);
  const whole = linesOf(readBytes(elf));
  execFileSync('arm-none-eabi-strip', [elf]);
  return [whole, linesOf(readBytes(elf))];
}

const textOf = ({ mnemonic, operands }) => `${mnemonic} ${operands}`.trim();

test.for([
  ['thermostat-m4f.elf', 'arm-none-eabi-objdump'],
  ['thermostat-clang.elf', 'arm-none-eabi-objdump'],
  ['thermostat-rv32.elf', 'riscv64-unknown-elf-objdump'],
])('%s has the instructions and branch targets that objdump finds', ([name, objdump], context) => {
  needPrograms(context, objdump);
  const listing = execFileSync(objdump, ['-dz', corpusElf(name)], { encoding: 'utf8' });
  const theirs = [...listing.matchAll(/^ *([\da-f]+):\t([\da-f ]+?) *\t([a-z]\S*)\t?(.*)$/gm)];
  const ours = linesOf(readBytes(corpusElf(name))).filter(({ isData }) => !isData);
  expect(ours.length).toBeGreaterThan(1000);
  expect(ours.map(({ address, encoding }) => `${address.toString(16)} ${encoding}`)).toEqual(
    theirs.map(([, address, encoding]) => `${address} ${encoding}`),
  );
  const branches = theirs.flatMap(([, , , mnemonic, operands], i) => {
    const target = /^(b|cb|j)/.test(mnemonic) && /(?:^|, ?)([\da-f]+) </.exec(operands)?.[1];
    return target ? [[ours[i].target, parseInt(target, 16)]] : [];
  });
  expect(branches.length).toBeGreaterThan(100);
  expect(branches.filter(([a, b]) => a !== b)).toEqual([]);
});

test('literals and jump tables are data, with or without symbols', (context) => {
  needPrograms(context, 'arm-none-eabi-gcc', 'arm-none-eabi-strip');
  const [whole, stripped] = assemble(`
    ldr r0, =0xf0004770
    tbb [pc, r1]
    .byte 1, 2
    nop
    b other
    .ltorg
    .thumb_func
    other: bx lr`);
  const expected = [
    'ldr r0, [pc, #8]',
    'tbb [pc, r1]',
    '.short 0x0201',
    'nop',
    'b 0x8010',
    '.word 0xf0004770',
    'bx lr',
  ];
  expect(whole.slice(0, 7).map(textOf)).toEqual(expected);
  expect(stripped.slice(0, 7).map(textOf)).toEqual(expected);
  expect([whole[0].note, whole[4].note, whole[6].label]).toEqual([
    '= 0xf0004770',
    'other',
    'other',
  ]);
});

test('an IT block keeps its conditions wherever in a long function it lies', (context) => {
  needPrograms(context, 'arm-none-eabi-gcc', 'arm-none-eabi-strip');
  const block =
    'itete eq\naddeq r0, #1\nldrne r1, [r2, #999]\nmoveq r3, r4\nblne _start\nadds r0, #1';
  const [lines] = assemble(`.rept 200\n${block}\nnop\n.endr\n.inst.w 0xffffffff\nadds r1, #2`);
  const mnemonics = ['itete', 'addeq', 'ldrne.w', 'moveq', 'blne', 'adds', 'nop'];
  expect(lines.map(({ mnemonic }) => mnemonic)).toEqual([
    ...Array(200).fill(mnemonics).flat(),
    '.inst',
    'adds',
  ]);
});

test('any bytes in place of code are listed once each', () => {
  for (const name of ['thermostat-touch.elf', 'thermostat-rv32.elf']) {
    const original = readBytes(corpusElf(name));
    const text = openFirmware(original).elf.section('.text');
    const property = fc.property(fc.uint8Array({ minLength: 600, maxLength: 600 }), (noise) => {
      const bytes = original.slice();
      bytes.set(noise.subarray(0, text.size), text.offset);
      const lines = linesOf(bytes).filter(({ address }) => address >= text.address);
      expect(lines.map(({ address, size }) => address + size)).toEqual([
        ...lines.slice(1).map(({ address }) => address),
        text.address + text.size,
      ]);
    });
    fc.assert(property, { numRuns: 5 });
  }
});

test.for([
  ['thumb', 'thermostat-m4f.elf'],
  ['thumb', 'thermostat-clang.elf'],
  ['rv32', 'thermostat-rv32.elf'],
])(
  "the diagnosis's own decoder reads %s loads and stores of %s as Capstone does",
  ([set, name]) => {
    const readings = linesOf(readBytes(corpusElf(name)))
      .filter(({ isData }) => !isData)
      .map((line) => ({ text: textOf(line), ...readingsOf(set, halfwordsOf(set, line), line) }));
    expect(readings.filter(({ theirs }) => theirs).length).toBeGreaterThan(300);
    for (const { text, ours, theirs } of readings) expect(ours, text).toEqual(theirs);
  },
);

test.for([
  ['wild-pointer-O0', /^ldr r3, \[r3\]$/, 'bl'],
  ['wild-pointer-riscv', /^c\.lw a0, 0\(a5\)$/, 'c.jal'],
])('the listings of %s mark the fault and the call', ([name, faulting, call]) => {
  const core = corpusCore(name);
  const [first, second] = core.backtraces.crash.frames.map((frame) =>
    listFrame(core, frame, tools),
  );
  const markedIn = ({ lines }) => lines.filter(({ mark }) => mark);
  expect(markedIn(first).map(({ mark }) => mark)).toEqual(['fault']);
  expect(textOf(markedIn(first)[0])).toMatch(faulting);
  const upToFault = first.lines.slice(0, first.lines.indexOf(markedIn(first)[0]) + 1);
  expect(upToFault.findLast(({ source }) => source).source).toMatchObject({
    line: 20,
    text: 'text of 20',
  });
  expect(markedIn(second)).toMatchObject([{ mark: 'call', mnemonic: call, note: 'route_lookup' }]);
});

test('a listing that cannot be made says why', () => {
  const core = corpusCore('null-call');
  expect(listFrame(core, core.backtraces.crash.frames[0], tools).problem).toBe(
    "0x00000000 is not in the firmware's code.",
  );
  const [bare] = coresOf(corpusCase('null-call').bytes, []);
  expect(listAround(bare, 0x200, 'here', tools).problem).toContain('ELF');
});
