import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readRegisterList } from '../../../../../app/crash/formats/fault-text/fault-text.ts';
import { readCrash } from '../../../../../app/crash/formats/list.ts';
import { findCrashes } from '../../../../../app/crash/wrappings/find-crashes.ts';
import { faultIn, faultsIn } from './support.ts';

const FRAME = { r0: 0x10, r12: 0xa5, lr: 0x08000a35, pc: 0x08001234, psr: 0x61000000 };
const wide = (value) => value.toString(16).padStart(8, '0');

test.each([
  'stacked_r0 = 0x10\nstacked_r12 = 0xa5\nstacked_lr = 0x8000a35\nstacked_pc = 0x8001234\nstacked_psr = 0x61000000',
  'R0 = 10\nR12 = a5\nLR [R14] = 8000a35  return address\nPC [R15] = 8001234  program counter\nPSR = 61000000',
  'R[0]:00000010h R[12]:000000A5h R14(LR):08000A35h R15(PC):08001234h xPSR:61000000h',
  'r00 00000010 r12/ip 000000a5 r14/lr 08000a35 r15/pc 08001234 xpsr 61000000',
  '{"r0":16,"r12":165,"lr":134220341,"pc":134222388,"xpsr":1627389952}',
  '{"regs":{"r0":"0x10","r12":"0xa5","lr":"0x8000a35","pc":"0x8001234","psr":"0x61000000"}}',
  'r0: 16, r12: 165, lr: 134220341, pc: 134222388, xpsr: 1627389952',
  '12 | R0       | R12      | LR       | PC       | xPSR\n---|---\n13 | 00000010 | 000000a5 | 08000a35 | 08001234 | 61000000',
  'r0,r12,lr,pc,psr\n0x10,0xa5,0x8000a35,0x8001234,0x61000000',
  'r0/r12 = 10/a5\nlr pc psr: 08000a35 08001234 61000000',
  'ulR0=0x10;ulR12=0xA5;ulStackedLR=0x8000A35;pc_value=0x8001234;frame->xpsr=0x61000000;',
  'R0 ..... 0x10\nR12 .... 0xa5\nLink Register .. 0x0800_0a35\nProgram Counter (PC) -> 0x0800_1234\nPSR [0x61000000]',
  'ExceptionFrame {\n    r0: 0x00000010,\n    r12: 0x000000a5,\n    lr: 0x08000a35,\n    pc: 0x08001234,\n    xpsr: 0x61000000,\n}',
  '<e> hf: HARD FAULT at 0x08001234\n<e> hf: R0: 0x00000010\n<e> hf: R12: 0x000000A5 LR: 0x08000A35 PSR: 0x61000000',
  'prof: pc=0x08000002\nR0 = 0x00000010\npid: sp=21 r1=5\nR12 = 0x000000a5\nLR = 0x08000a35\nPC = 0x08001234\nprof: pc=0x08000004\nPSR = 0x61000000',
  'E/fault: PC .. 0x08001234\nE/fault: LR .. 0x08000a35\nE/fault: R0=0x10 R12=0xa5 PSR=0x61000000',
  'r0 $00000010 r12 #000000a5 lr @0x08000a35 pc $08001234 psr $61000000',
  'sp[0] (R0) = 0x10\nsp[4] (R12) = 0xa5\nsp[5] (LR) = 0x8000a35\nsp[6] (PC) = 0x8001234\nsp[7] (PSR) = 0x61000000',
  'R0：0x10\n│ R12 │ 0xa5 │\nLR → 08000a35\nPC0x08001234 PSR0x61000000',
  "R0 = 0x      10\nR12 = 0x0xa5\nLR = 0x 8000a35\nPC = 0x0800'1234\nPSR = 0x61000000",
  'R0:\n10\nR12:\nA5\nLR:\n8000A35\nPC:\n8001234\nPSR:\n61000000',
  'HardFault @ 0x08001234 (called from 0x08000a35) r0=0x10 r12=0xa5 psr=0x61000000',
  'ret_addr=0x08001234 lr=0x08000a35 r0=0x10 r12=0xa5 psr=0x61000000',
])('reads %j', (text) => {
  const { registers, family, isHalted, problems } = faultIn(`HardFault!\n${text}`);
  expect({ registers, family, isHalted, problems }).toEqual({
    registers: FRAME,
    family: 'arm',
    isHalted: false,
    problems: [],
  });
});

test('a tag with "fault" on each line does not part the pc from the rest', () => {
  const text = 'E/fault: PC=0x08001234\nE/fault: LR=0x08000a35\nE/fault: CFSR=0x00008200';
  expect(faultIn(text).registers).toEqual({ pc: FRAME.pc, lr: FRAME.lr, cfsr: 0x8200 });
});

test('any mix of prefix, case, separator and notation gives the same registers', () => {
  const word = fc.nat(0xfffffeff);
  const styles = fc.record({
    stamp: fc.constantFrom('', '[14:07:03.018] ', 'E (12345678) app: ', '00012345: ', '00> '),
    prefix: fc.constantFrom('', 'stacked_', 'SCB->', 'ctx.', '$', 'my_', 'Stacked '),
    isUpper: fc.boolean(),
    between: fc.constantFrom('=', ' = ', ': ', ':', '\t', '   ', ' | ', ' => ', ' - '),
    notation: fc.constantFrom(['0x', ''], ['', ''], ['', 'h'], ['0X', ''], ['<', '>']),
    joint: fc.constantFrom('\n', ', ', '  ', '\n\nradio: rx 480D6985480D6985\n'),
  });
  const names = ['r0', 'r1', 'r12', 'lr', 'pc', 'psr', 'sp', 'cfsr', 'bfar'];
  const values = fc.record(Object.fromEntries(names.map((name) => [name, word])));
  fc.assert(
    fc.property(styles, values, (style, registers) => {
      const cased = (text) => (style.isUpper ? text.toUpperCase() : text);
      const cells = Object.entries(registers).map(
        ([name, value]) =>
          style.prefix + cased(name) + style.between + style.notation.join(cased(wide(value))),
      );
      const text = cells.join(style.joint).replace(/^/gm, style.stamp);
      expect(faultIn(text).registers).toEqual(registers);
    }),
    { numRuns: 150 },
  );
});

test("EXC_RETURN is told from the code's lr, and the parts of CFSR are joined", () => {
  const { registers } = faultIn(
    'LR: fffffffd\nLR: 8000a35 PC: 8001234 PSR: 1000000\nMMFSR: 0 BFSR: 82 UFSR: 100',
  );
  expect(registers).toMatchObject({ lr: 0x8000a35, exc_return: 0xfffffffd, cfsr: 0x01008200 });
  const inThread = faultIn('HardFault lr=0xfffffff9 pc=0x1234 psr=0x01000000').registers;
  expect(inThread).toEqual({ pc: 0x1234, psr: 0x01000000, exc_return: 0xfffffff9 });
  expect(faultIn('HardFault lr=0xfffffff9 pc=0x1234 psr=0x01000025').registers.lr).toBe(0xfffffff9);
  const partial = faultIn('BusFault pc=0x1234\nBFSR=0x82 BFAR=0x30000000');
  expect(partial.registers.cfsr).toBeUndefined();
  expect(partial.statedFault).toMatchObject({ cause: 'access', address: 0x30000000 });
});

test('RISC-V goes by numbers or names, and pc and sp alone by the ELF', () => {
  const text = 'epc=0x80000010 cause=11\nx1 (ra) 0x80000020 x2 0x80100000 s0/fp 0x8 x10 a0 0x5';
  expect(faultIn(`Unhandled trap\n${text}`).registers).toEqual({
    ...{ mepc: 0x80000010, mcause: 11, ra: 0x80000020 },
    ...{ sp: 0x80100000, fp: 8, a0: 5 },
  });
  const short = 'crash: pc=0x80000010 sp=0x80100000';
  expect(faultIn(short, 'riscv').registers).toEqual({ mepc: 0x80000010, sp: 0x80100000 });
  expect(faultIn(short, 'xtensa').registers).toEqual({ pc: 0x80000010, a1: 0x80100000 });
});

test('a value may be named in words', () => {
  const text =
    'HardFault\nPC at fault: 0x1234\nSP before the exception = 0x2000\nLR = 0x5\nFault address: 0x30';
  expect(faultIn(text).registers).toEqual({ pc: 0x1234, sp: 0x2000, lr: 5, bfar: 0x30 });
  expect(faultIn(`${text}\nBFAR = 0x40`).registers.bfar).toBe(0x40);
});

const STACK = [0x11, 0x08000a35, 0xdeadbeef, 0x20001000];
const rows = (spell) => [0, 2].map((i) => spell(0x20000100 + 4 * i, STACK.slice(i, i + 2), i));
const bytesOf = (words) => words.flatMap((word) => wide(word).match(/../g).reverse());

test.each(
  [
    rows((at, words) => `[12.5] 0x${wide(at)}: ${words.map((one) => `0x${wide(one)}`).join('\t')}`),
    rows((at, words) => `${wide(at)}  ${words.map(wide).join(' ')}`),
    rows((at, words) => `${wide(at)} | ${bytesOf(words).join(' ')} |..5. ...|`),
    rows((at, words) => `${wide(at)}  ${bytesOf(words).join(' ')}  ..5.....`),
    rows((at, words, i) => `+0x0${4 * i}: ${words.map(wide).join(', ')}`),
    STACK.map((word, i) => `[SP+${4 * i}] = 0x${wide(word)}`),
    STACK.map((word, i) => `stack[${i}] = ${wide(word)}`),
    STACK.map((word, i) => `[0x${wide(0x20000100 + 4 * i)}] 0x${wide(word)}`),
    rows((at, words, i) => `0001234${i}: ${words.map(wide).join(' ')}\nradio: rx DEADBEEF`),
    [`"stack": [${STACK.map((word) => `"0x${wide(word)}"`).join()}]}`],
  ].map((lines) => lines.join('\n')),
)('reads the stack from %j', (dump) => {
  const { memory } = faultIn(`HardFault pc=08001234 sp=20000100\nStack dump:\n${dump}`);
  expect(memory).toEqual([[0x20000100, STACK]]);
});

test('the dump shows where the stack pointer was', () => {
  const frame = '00000001 00000002 00000003 00000004 0000000c 08000a35 08001234';
  const spOf = (psr, more) =>
    faultIn(`HardFault lr=08000a35 pc=08001234 psr=${psr} ${more}`).registers.sp;
  const above = `\n20000120: 00000001 00000002\n20000128: 00000003`;
  expect(spOf('01000000', `msp=200000f8\n200000f8: 00000000 00000000 ${frame} 01000000`)).toBe(
    0x20000100,
  );
  expect(spOf('01000000', `psp=20000100${above}`)).toBe(0x20000120);
  expect(spOf('01000200', `sp=20000120${above}`)).toBe(0x20000124);
  expect(spOf('01000000', above)).toBeUndefined();
});

test('a cut value, a cut word and a lost row are said, and not used', () => {
  const cut = faultIn('HardFault\nPC = 0x08001234\nCFSR = 0x00008200\nBFAR = 0x9BAD');
  expect(cut.registers).toEqual({ pc: 0x08001234, cfsr: 0x8200 });
  expect(cut.problems).toEqual(['The value of bfar is cut short, so it is left out.']);
  const lost = faultIn(
    'HardFault pc=08001234 sp=20000100\n20000100: 00000001 00000002\n20000110: 00000005 0000',
  );
  expect(lost.memory).toEqual([
    [0x20000100, [1, 2]],
    [0x20000110, [5]],
  ]);
  expect(lost.problems.join()).toMatch(/cut short.*from 0x20000108 to 0x20000110/);
});

test('faults in a row are kept apart, and only the last may still grow', () => {
  const fault = (pc) => `R0 = 0x00000001\nPC = 0x0000${pc}\nCFSR = 0x00008200\n`;
  for (const banner of ['', 'HardFault\n']) {
    const found = faultsIn(['1000', '1000', '2000'].map((pc) => banner + fault(pc)).join(''));
    expect(found.map(({ registers, hasEnded }) => [registers.pc, hasEnded])).toEqual([
      [0x1000, true],
      [0x1000, true],
      [0x2000, false],
    ]);
  }
  expect(faultIn(fault('1000') + 'tick\n'.repeat(20)).hasEnded).toBe(true);
});

test.each([
  'app: pc link is down, retry in 1036 ms',
  'prof: pc=0x08001234 lr=0x08000a35\nprof: pc=0x08001238 lr=0x08000a35',
  'fault counter cleared\nprof: pc=0x08001234',
  'task idle: pc=0x08001234 sp=0x20000100 lr=0x08000a35',
  'HardFault handler installed\nCFSR = 0x00000000',
  'exception in link: pc: 12 items, ip: 10.0.0.1, ps: bad',
  'default config: pc=0x1234 sp=0x2000',
  'target halted due to debug-request, current mode: Thread\nxPSR: 0x01000000 pc: 0x08000400 msp: 0x20020000',
  'Fatal signal 11\nx0 0000000000000001 x20 0000007fc0001000\nlr 0000007a00001000 sp 0000007fc0002000 pc 0000007a00001234',
])('finds no crash in %j', (text) => expect(faultsIn(text)).toEqual([]));

test('a list that the user names may be as short as one register', () => {
  const cpuOf = (...lines) => readRegisterList(lines)?.cores[0].readCpu(null);
  expect(cpuOf('psp 0x20001ef8').registers).toEqual({ psp: 0x20001ef8 });
  expect(cpuOf('(gdb) p/x $psp', '$1 = 0x20001ef8').registers).toEqual({ psp: 0x20001ef8 });
  expect(cpuOf('nothing here')).toBeUndefined();
});

const WORDS = [0x29, 0x08000451, 0, 0x20000400, 0xcf000010, 7, 0x08000a35, 0x100];
const rowsOf = (perRow, print) =>
  Array.from({ length: WORDS.length / perRow }, (_, i) =>
    print(0x20000400 + 4 * perRow * i, WORDS.slice(perRow * i, perRow * (i + 1))),
  ).join('\n');
const short = (value) => value.toString(16);

test.each([
  `SP=20000400\n${rowsOf(1, (at, [word]) => `0x${short(at)}: 0x${short(word)}`)}`,
  `SP=20000400\n${rowsOf(4, (at, words) => `${short(at)}: ${words.map(short).join(' ')}`)}`,
  `SP=20000400\n${rowsOf(4, (at, words) => `SP+${at & 0xff}: ${words.map(wide).join(' ')}`)}`,
  `SP=20000400\n${rowsOf(1, (at, [word]) => `*0x${wide(at)} = 0x${wide(word)}`)}`,
  `SP=20000400\nStack:\n${rowsOf(4, (at, words) => `flt: ${[at, ...words].map(wide).join(' | ')} |`)}`,
  `SP=20000400\nstack=${WORDS.map(wide).join()}`,
  `Stack @ 0x20000400:\n${rowsOf(4, (_, words) => words.map(wide).join(' '))}`,
  `Dumping 8 words from SP (0x20000400):\n${rowsOf(4, (_, words) => words.map(wide).join(' '))}`,
])('reads the stack in %j', (dump) => {
  const text = `HardFault\nPC=08001234 LR=08000a35 CFSR=00008200\n${dump}\n`;
  const [piece, ...others] = readCrash(findCrashes(Buffer.from(text)).at(-1)).cores[0].memory;
  expect([piece.address, others]).toEqual([0x20000400, []]);
  expect([...new Uint32Array(piece.bytes.slice().buffer)]).toEqual(WORDS);
});
