// Compares Snout's own decoding of loads and stores with what Capstone prints.
import { PROCESSORS } from '../../app/firmware/processors/list.ts';

const ARM_NAMES = [...PROCESSORS.arm.registerNames, 'pc'];
const ARM_ALIASES = { sb: 9, sl: 10, fp: 11, ip: 12 };
const armRegister = (name) => ARM_ALIASES[name] ?? ARM_NAMES.indexOf(name);
const numberOf = (text = '0') => (text.startsWith('-') ? 0 - Number(text.slice(1)) : Number(text));
const CONDITION = /(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)$/;

function readThumb(mnemonic, operands) {
  const name = mnemonic.replace(/\.\w+$/, '').replace(CONDITION, '');
  const isLoad = /^v?(ld|pop)|^tb/.test(name);
  const list = /\{(.*)\}/.exec(operands)?.[1].split(', ');
  if (/^v?(push|pop|ldm|stm)/.test(name)) {
    const size = list.length * (list[0].startsWith('d') ? 8 : 4);
    const base = /push|pop/.test(name) ? 13 : armRegister(/^\w+/.exec(operands)[0]);
    return { isLoad, base, offset: /push|db$/.test(name) ? -size : 0, size };
  }
  if (!/^(v?(ldr|str)|lda|stl|tb[bh])/.test(name)) return undefined;
  const [, base, offset, index, shift] = /\[(\w+)(?:, #(-?\w+)|, (\w+)(?:, lsl #(\d))?)?\]/.exec(
    operands,
  );
  const suffix = /[bhd](?=t?$)/.exec(name.slice(2))?.[0] ?? (/^d\d/.test(operands) ? 'd' : 'w');
  const size = { b: 1, h: 2, w: 4, d: 8 }[suffix];
  const indexed = index && { index: armRegister(index), shift: numberOf(shift) };
  return { isLoad, base: armRegister(base), offset: numberOf(offset), size, ...indexed };
}

function readRiscv(mnemonic, operands) {
  const [, kind, width] =
    /^(?:c\.)?f?(lr\.|sc\.|amo\w+\.|l|s)([bhwd])(?:u|sp|\.\w+)?$/.exec(mnemonic) ?? [];
  if (!kind) return undefined;
  const [, offset, base] = /(-?\w+)?\((\w+)\)$/.exec(operands);
  return {
    isLoad: kind.startsWith('l'),
    base: PROCESSORS.riscv.registerNames.indexOf(base === 's0' ? 'fp' : base),
    offset: numberOf(offset),
    size: { b: 1, h: 2, w: 4, d: 8 }[width],
  };
}

/** Both readings of one instruction, given as its halfwords and as Capstone's text. */
export function readingsOf(set, halfwords, { mnemonic, operands }) {
  const family = set === 'thumb' ? 'arm' : 'riscv';
  return {
    ours: PROCESSORS[family].code.memoryOperand(
      (at) => halfwords[at / 2],
      0,
      set === 'rv64' ? 8 : 4,
    ),
    theirs: (family === 'arm' ? readThumb : readRiscv)(mnemonic, operands),
  };
}

/** The halfwords of a disassembled line, in the order of memory. */
export const halfwordsOf = (set, { encoding }) =>
  (set === 'thumb' ? encoding.split(' ') : encoding.match(/.{4}/g).reverse()).map((half) =>
    parseInt(half, 16),
  );
