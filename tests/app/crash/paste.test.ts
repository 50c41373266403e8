import { expect, test } from 'vitest';
import { decodeUtf8 } from '../../../app/base/bytes.ts';
import { readCrash } from '../../../app/crash/formats/list.ts';
import { previewPaste } from '../../../app/crash/paste/preview.ts';
import { readPaste } from '../../../app/crash/paste/read-paste.ts';
import { catalogFromFiles } from '../../../main/crash/triage/loose-files.ts';
import { corpusCase } from '../../support/snapshots.ts';

const NONE = { registers: {} };
const FAULT = 'HardFault\npc=00000a36 r1=00000007\nradio: tick\nsp=20000a48\n20000a48: 00000001';

test('corrections follow the text, and read back however often they are made', () => {
  const corrected = (text, registers) => readPaste({ text, corrections: { registers } }).crashes;
  const [{ bytes }] = corrected(`boot\n${FAULT}\nlater`, { pc: 0x1234, r1: null, lr: 5 });
  expect(decodeUtf8(bytes)).toBe(
    `${FAULT}\n--- Corrected in Snout ---\npc = 0x00001234\nr1 = unknown\nlr = 0x00000005\n`,
  );
  const [again] = corrected(decodeUtf8(bytes), { lr: 7 });
  const { registers } = readCrash(again.bytes).cores[0].readCpu(null);
  expect(registers).toEqual({ pc: 0x1234, lr: 7, sp: 0x20000a48 });
});

test('a list that is too short for a log is a crash when pasted, of the chosen processor', () => {
  const corrections = { family: 'riscv', registers: {} };
  const [{ bytes }] = readPaste({ text: 'stopped at pc=0x80001234', corrections }).crashes;
  expect(readCrash(bytes).cores[0].readCpu(null).registers).toEqual({ mepc: 0x80001234 });
});

test('the preview says what each line gave, of the chosen crash or of a snapshot in hex', async () => {
  const { bytes, elfs } = corpusCase('null-call');
  const catalog = await catalogFromFiles({ elf: elfs }, expect.unreachable);
  const preview = (text, index) => previewPaste({ text, index, corrections: NONE }, catalog);
  const { crashCount, shown } = preview(`boot\n${FAULT}\n${FAULT}`, 0);
  expect(crashCount).toBe(2);
  expect(shown.lines.map(({ first, use, label }) => [first, use, label])).toEqual([
    [1, 'words', 'heading'],
    [2, 'registers', 'pc r1'],
    [3, 'ignored', ''],
    [4, 'registers', 'sp'],
    [5, 'stack', '1 word'],
  ]);
  for (const encoding of ['hex', 'base64'])
    expect(preview(Buffer.from(bytes).toString(encoding)).shown).toMatchObject({
      understood: null,
      report: { diagnosis: { kind: 'bad-call' } },
    });
  expect(preview('app: pc link is down').shown).toBeNull();
  expect(preview('').shown).toBeNull();
});
