import type { DisassemblyRules } from '../processor.ts';
import { decodeRiscv, GP } from './instructions.ts';
import { decodeRiscvOperand } from './memory-operands.ts';

export const RISCV_DISASSEMBLY: DisassemblyRules = {
  setOf: (wordSize) => (wordSize === 4 ? 'rv32' : 'rv64'),
  sizeOf: (_, first) => ((first & 3) === 3 ? 4 : 2),
  encodingOf: (_, halfwords) => halfwords.toReversed().join(''),
  blockBytes: () => 0,
  dataReadBy: () => undefined,

  referenceOf(_, { address, mnemonic }, { read, wordSize, globalPointer, firstParts }) {
    const wrap = (value: number): number => (wordSize === 4 ? value >>> 0 : value);
    const instruction = decodeRiscv(read, address, wordSize);
    if (!instruction) return undefined;
    const { target, effects, flow } = instruction;
    const [effect] = effects;
    const sum = effect?.op === 'add' && !mnemonic.endsWith('mv') ? effect : undefined;
    const access = decodeRiscvOperand(read, address, wordSize);
    const base = access?.base ?? sum?.from ?? -1;
    const upper = base === GP ? globalPointer : firstParts.get(base);

    if (flow !== undefined && flow !== 'branch') firstParts.clear();
    if (effect && effect.op !== 'store')
      firstParts.delete('to' in effect ? effect.to : effect.register);
    if (effect?.op === 'set' && /(lui|auipc)$/.test(mnemonic))
      firstParts.set(effect.to, effect.value!);

    if (target !== undefined)
      return {
        kind: mnemonic === 'jalr' || mnemonic === 'jr' ? 'address' : 'branch',
        value: wrap(target),
      };
    if (upper === undefined) return undefined;
    return {
      kind: access ? 'access' : 'sum',
      value: wrap(upper + (access?.offset ?? sum!.amount)),
    };
  },
};
