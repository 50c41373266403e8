import type { Address } from '../../base/address.ts';
import type { InstructionSet } from '../processors/processor.ts';

export interface DecodedInstruction {
  size: number;
  mnemonic: string;
  operands: string;
}

/**
 * Turns code into text, up to the first bytes that are no instruction. Each call begins outside any
 * IT block. The host supplies it.
 */
export type DecodeCode = (
  set: InstructionSet,
  bytes: Uint8Array,
  address: Address,
) => DecodedInstruction[];
