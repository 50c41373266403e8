// One small program for each of Espressif's two architectures, with the stacks that it would leave.
// No compiler at hand makes windowed Xtensa code, so the instructions are encoded here.
import { AT, FORM, TAG } from '../../app/firmware/dwarf/constants.ts';
import { EM_RISCV, EM_XTENSA } from '../../app/firmware/elf/elf-file.ts';
import {
  COMPILE_UNIT,
  infoSections,
  makeElf,
  named,
  pointingAt,
  spanning,
  u32,
} from './dwarf-builder.ts';

export const ROM_PRINTF = 0x40007d54;
export const IN_ROM = ROM_PRINTF + 0x120;
const SLOT_BYTES = 64;
const ABSOLUTE = 0xfff1;

/** Each function, and the one that it calls. Null stands for a call through a pointer. */
const CALLS = {
  vPortTaskWrapper: null,
  pump_task: 'read_sensor',
  read_sensor: null,
  idle_task: 'wait_for_work',
  wait_for_work: null,
  check_or_fail: 'abort',
  abort: 'esp_system_abort',
  esp_system_abort: 'panic_abort',
  panic_abort: null,
  dispatch_interrupt: null,
  log_reading: 'rom',
  timer_isr: null,
};
const NAMES = Object.keys(CALLS);

/** `places` are the offsets, in every function, of its return address and of a load. */
function programOf({ machine, base, places, encode, sections = () => ({}) }) {
  const start = (name) => (name === 'rom' ? ROM_PRINTF : base + SLOT_BYTES * NAMES.indexOf(name));
  const bytes = NAMES.flatMap((name) => {
    const code = encode(name, start(name), CALLS[name] && start(CALLS[name]));
    return [...code, ...Array(SLOT_BYTES - code.length).fill(0)];
  });
  const symbols = [
    ...NAMES.map((name) => [name, start(name), SLOT_BYTES - 4]),
    ['ets_printf', ROM_PRINTF, 0, 'label', 'global', ABSOLUTE],
  ];
  const code = { name: '.iram0.text', address: base, bytes };
  const at = (offset) => (name) => (name === 'rom' ? IN_ROM : start(name) + offset);
  return {
    elf: makeElf({ machine, code, symbols, sections: sections(start) }).bytes,
    start,
    afterCall: at(places.afterCall),
    load: at(places.load),
  };
}

const u24 = (value) => u32(value).slice(0, 3);

function xtensaCode(name, start, target) {
  // The dispatcher has no `entry`. It keeps the address of the ROM function for the long call.
  if (name === 'dispatch_interrupt')
    return [...u24(0x20f0), ...u24(0x20f0), ...u24(0x04d0), 0, 0, 0, ...u32(ROM_PRINTF)];
  const pool = 0x40080000 + SLOT_BYTES * NAMES.indexOf('dispatch_interrupt') + 12;
  const isLong = target === ROM_PRINTF;
  return [
    ...u24(0x008136), // entry a1, 64
    ...u24(isLong ? 0x81 | (((pool - (start + 4)) >> 2) << 8) : 0x20f0), // l32r a8, or nop
    ...u24(target && !isLong ? 0x25 | (((target - (start + 8)) >> 2) << 6) : 0x08e0), // call8, or callx8 a8
    ...[0x28, 0x23], // l32i.n a2, a3, 8
    ...[0x1d, 0xf0], // retw.n
  ];
}

const located = (name, tag, expression) => ({
  tag,
  attributes: [
    named(name),
    pointingAt(AT.type, 'int'),
    [AT.location, FORM.exprloc, [expression.length, ...expression]],
  ],
});

/** As Espressif's GCC writes it: a2 at entry, read as the unit's first type of 64 bits, and cut down. */
const FIRST_TYPE = 28;
const PASSED = [0xf3, 3, 0xf5, 2, FIRST_TYPE, 0xf7, 0, 0x9f];

const integer = (name, size) => ({
  tag: TAG.baseType,
  label: name,
  attributes: [named(name), [AT.byteSize, FORM.data1, [size]], [AT.encoding, FORM.data1, [5]]],
});

/** The call that returns to `address` has 31 in a10. */
const callSite = (address) => ({
  tag: TAG.callSite,
  attributes: [[AT.callReturnPc, FORM.addr, u32(address)]],
  children: [
    {
      tag: 0x49,
      attributes: [
        [AT.location, FORM.exprloc, [1, 0x5a]],
        [AT.callValue, FORM.exprloc, [1, 0x4f]],
      ],
    },
  ],
});

/** Every function has `first` in a2, `last` in a7, and `local` at the bottom of its frame. */
const xtensaDwarf = (start) =>
  infoSections([
    {
      tag: COMPILE_UNIT,
      attributes: [named('pump.c'), ...spanning(start(NAMES[0]), SLOT_BYTES * NAMES.length)],
      children: [
        integer('long long', 8),
        integer('int', 4),
        ...NAMES.map((name) => ({
          tag: TAG.subprogram,
          attributes: [
            named(name),
            ...spanning(start(name), SLOT_BYTES - 4),
            [AT.frameBase, FORM.exprloc, [1, 0x9c]],
          ],
          children: [
            located('first', TAG.formalParameter, [0x52]),
            located('last', TAG.variable, [0x57]),
            located('local', TAG.variable, [0x91, 0x40]),
            located('passed', TAG.formalParameter, PASSED),
            callSite(start(name) + 9),
          ],
        })),
      ],
    },
  ]);

function riscvCode(_, start, target) {
  const offset = target - (start + 8);
  const upper = (offset + 0x800) & ~0xfff;
  const call = target ? [upper | 0x97, ((offset - upper) << 20) | 0x80e7] : [0x13, 0x780e7];
  // addi sp, sp, -64; sw ra, 60(sp); the call; lw a0, 8(a1); lw ra, 60(sp); addi sp, sp, 64; ret
  return [0xfc010113, 0x02112e23, ...call, 0x0085a503, 0x03c12083, 0x04010113, 0x8067].flatMap(u32);
}

export const FRAME_BYTES = 64;
export const STACK_BYTES = 2048;

/** Collects the words of a stack, and gives those from some address up. */
function stackBelow(top) {
  const words = new Map<number, number>();
  return {
    put: (address, values) => values.forEach((value, i) => words.set(address + 4 * i, value)),
    from: (address) => ({
      address,
      bytes: Array.from({ length: (top - address) / 4 }, (_, i) =>
        u32(words.get(address + 4 * i) ?? 0xa5a5a5a5),
      ).flat(),
    }),
  };
}

const xtensaProgram = programOf({
  machine: EM_XTENSA,
  base: 0x40080000,
  places: { afterCall: 9, load: 9 },
  encode: xtensaCode,
  sections: xtensaDwarf,
});

export const XTENSA = {
  ...xtensaProgram,
  machine: EM_XTENSA,
  chip: 0,
  call8: (name) => (xtensaProgram.afterCall(name) & 0x3fffffff) + 0x80000000,
  /**
   * The stack of `calls`, innermost first, with the windows spilled and the registers saved below.
   * Register n of the frame at depth d holds 100 d + n. `under` is a task that an interrupt stopped.
   */
  stack(top, calls: string[], { under, ...changed } = {}) {
    const { put, from } = stackBelow(top);
    const sp = (depth) => top - FRAME_BYTES * (calls.length - depth) - 16;
    const link = (depth) => (calls[depth + 1] ? this.call8(calls[depth + 1]) : (under?.pc ?? 0));
    const window = (depth) =>
      Array.from({ length: 16 }, (_, n) => [link(depth), sp(depth)][n] ?? 100 * depth + n);
    calls.forEach((_, depth) => {
      put(sp(depth), [1000 + depth]);
      if (depth > 0) put(sp(depth - 1) - 16, window(depth).slice(0, 4));
      if (depth > 0) put(sp(depth + 1) - 32, window(depth).slice(4, 8));
    });
    put(sp(calls.length - 1) - 16, under ? [under.a0, under.a1] : [0, sp(calls.length)]);
    const registers = {
      ...{ exit: 0x40080010, pc: this.load(calls[0]), ps: 0x60030 },
      ...Object.fromEntries(window(0).map((value, n) => [`a${n}`, value])),
      ...{ sar: 0, exccause: 0xffff, excvaddr: 0, ...changed },
    };
    const words = Object.values(registers);
    put(sp(0) - 192, words);
    const registerSet = [...words.slice(1, 3), ...Array(62).fill(0), ...words.slice(3, 19)];
    return { ...from(sp(0) - 192), top, registers, registerSet };
  },
};

export const RISCV = {
  ...programOf({
    machine: EM_RISCV,
    base: 0x40380000,
    places: { afterCall: 16, load: 16 },
    encode: riscvCode,
  }),
  machine: EM_RISCV,
  chip: 5,
  /** As for Xtensa. A frame with `mcause` is that of a panic. */
  stack(top, calls: string[], changed = {}) {
    const { put, from } = stackBelow(top);
    const sp = (depth) => top - FRAME_BYTES * (calls.length - depth);
    calls.forEach((_, i) => put(sp(i) + 60, [calls[i + 1] ? this.afterCall(calls[i + 1]) : 0]));
    const { pc = this.load(calls[0]), ra = pc, a0 = 0, a1 = 0, mcause, mtval = 0 } = changed;
    const registerSet = Object.assign(Array(32).fill(0), {
      0: pc,
      1: ra,
      2: sp(0),
      10: a0,
      11: a1,
    });
    const at = sp(0) - (mcause === undefined ? 128 : 160);
    put(
      at,
      mcause === undefined ? registerSet : [...registerSet, 0x1880, 0x40380001, mcause, mtval],
    );
    return { ...from(at), top, registers: { pc, sp: sp(0) }, registerSet };
  },
};
