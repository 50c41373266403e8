import type { DisassemblyRules } from '../processor.ts';
import { isWide, PC } from './instructions.ts';
import { decodeThumbOperand, literalAddress } from './memory-operands.ts';

const BRANCH = /^(b|bl|blx|cbn?z)(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(\.w)?$/;
/** An IT instruction and the four that it can govern. */
const IT_BLOCK_BYTES = 18;

export const CORTEX_M_DISASSEMBLY: DisassemblyRules = {
  setOf: (_, isAlternate) => (isAlternate ? 'a32' : 'thumb'),
  sizeOf: (set, first) => (set === 'a32' || isWide(first) ? 4 : 2),
  encodingOf: (set, halfwords) =>
    set === 'thumb' ? halfwords.join(' ') : halfwords.toReversed().join(''),
  blockBytes: (mnemonic) => (/^it[te]*$/.test(mnemonic) ? IT_BLOCK_BYTES : 0),

  referenceOf(set, { address, mnemonic, operands }, { read, firstParts }) {
    const [, register = '', sign, digits] = /^(?:(\w+), )?#(-?)(\w+)$/.exec(operands) ?? [];
    if (digits === undefined) {
      const access = set === 'thumb' ? decodeThumbOperand(read, address) : undefined;
      const value = access && literalAddress(access, address);
      return value === undefined ? undefined : { kind: 'literal', value, size: access!.size };
    }
    const immediate = Number(digits) * (sign ? -1 : 1);
    if (BRANCH.test(mnemonic)) return { kind: 'branch', value: immediate >>> 0 };
    if (mnemonic.startsWith('adr'))
      return { kind: 'address', value: address + 4 - (address % 4) + immediate };
    if (mnemonic.startsWith('movw')) firstParts.set(register, immediate);
    const low = mnemonic.startsWith('movt') ? firstParts.get(register) : undefined;
    return low === undefined ? undefined : { kind: 'constant', value: immediate * 0x10000 + low };
  },

  dataReadBy(set, read, address, sectionEnd) {
    const access = set === 'thumb' ? decodeThumbOperand(read, address) : undefined;
    if (access?.base !== PC) return undefined;
    const literal = literalAddress(access, address);
    if (literal !== undefined) return { start: literal, end: literal + access.size };
    // A table of branch offsets ends where its nearest case begins.
    const start = address + 4;
    let end = sectionEnd;
    for (let at = start; at < end; at += access.size) {
      const entry = (read(at) ?? 0) & (access.size === 1 ? 0xff : 0xffff);
      if (start + 2 * entry > at) end = Math.min(end, start + 2 * entry);
    }
    return { start, end };
  },
};
