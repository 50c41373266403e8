import { createRequire } from 'node:module';
import { once } from '../../../app/base/memoize.ts';
import type { DecodeCode } from '../../../app/firmware/disassembly/decoder.ts';
import type { InstructionSet } from '../../../app/firmware/processors/processor.ts';

interface Engine {
  disasm(bytes: Uint8Array, address: number): { size: number; mnemonic: string; op_str: string }[];
}

type Architecture = 'ARM' | 'RISCV';
type Mode = 'ARM' | 'THUMB' | 'MCLASS' | 'RISCV32' | 'RISCV64' | 'RISCVC';
type Capstone = Record<`ARCH_${Architecture}` | `MODE_${Mode}`, number> & {
  Capstone: new (architecture: number, mode: number) => Engine;
};

/** Loading takes longer than a whole report does, so only what shows instructions asks for it. */
export const loadDecoder = once(async (): Promise<DecodeCode> => {
  const start = createRequire(import.meta.url)('@alexaltea/capstone-js') as () => Promise<Capstone>;
  const cs = await start();
  const engine = (architecture: number, mode: number): (() => Engine) =>
    once(() => new cs.Capstone(architecture, mode));
  const engines: Record<InstructionSet, () => Engine> = {
    thumb: engine(cs.ARCH_ARM, cs.MODE_THUMB | cs.MODE_MCLASS),
    a32: engine(cs.ARCH_ARM, cs.MODE_ARM),
    rv32: engine(cs.ARCH_RISCV, cs.MODE_RISCV32 | cs.MODE_RISCVC),
    rv64: engine(cs.ARCH_RISCV, cs.MODE_RISCV64 | cs.MODE_RISCVC),
  };
  return (set, bytes, address) => {
    try {
      return engines[set]()
        .disasm(bytes, address)
        .map(({ size, mnemonic, op_str: operands }) => ({ size, mnemonic, operands }));
    } catch (error) {
      // It throws a string where not even the first instruction can be read.
      if (typeof error === 'string') return [];
      throw error;
    }
  };
});
