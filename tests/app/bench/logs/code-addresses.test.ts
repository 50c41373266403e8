import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeAddress, findCodeAddresses } from '../../../../app/bench/logs/code-addresses.ts';
import { Firmware } from '../../../../app/firmware/firmware.ts';
import * as tools from '../../../../main/firmware/tools/tools.ts';
import { printedInput } from '../../../support/printed.ts';

const firmwareOf = ({ elf }) => new Firmware('a.elf', new Uint8Array(readFileSync(elf)), tools);
const arm = firmwareOf(printedInput('null-call/fault.txt'));
const names = (text, ...images) =>
  findCodeAddresses(text, images.length > 0 ? images : [arm]).map(describeAddress);
const placeOf = ({ function: name, file, line }) => describeAddress({ function: name, file, line });

test.each([
  'LR     = 0x00000AA5',
  'r14/lr:  0x00000aa5',
  'stacked_lr: 00000aa5',
  'R14(LR) = 00000AA5, again 0xaa5',
  '{"lr":"0xaa5"}',
  'stack: 20001160 00000aa5 00000003',
])('a return address names the line of its call in %s', (text) => {
  expect(names(text)).toEqual(['dispatch (radio.c:57)']);
});

test('a pc is looked up as it is, in the image that has it', () => {
  const input = printedInput('wild-pointer-riscv/fault.txt');
  const line = input.lines.find((one) => /mepc/i.test(one));
  const riscv = firmwareOf(input);
  expect(names(line, arm, riscv)).toEqual([placeOf(input.trueFrames[0])]);
  expect(names(`jumped to 0x${line.match(/8[\da-f]{7}/i)[0]}`, riscv)).toHaveLength(1);
});

test.each([
  'status 0x00000010, mode 0x00000041',
  'read 0x00000aa4 bytes at 0xaa5',
  'crc=0x00000aa5 len: 00000aa5',
  'PC = 0x00000000 LR = 0xFFFFFFFD',
  'radio: rx 00000AA500000AA5 at 1.00000aa5',
  'sp=0x20001160',
])('other numbers in the range of a flash at 0 are left alone in %s', (text) => {
  expect(names(text)).toEqual([]);
});
