import { addressFromBigInt } from '../../base/address.ts';
import { SnoutError, unlessDamaged } from '../../base/error.ts';
import { Reader } from '../../base/reader.ts';
import { runExpression, type ExpressionInputs } from '../../firmware/dwarf/expression.ts';
import { decodeExpression } from '../../firmware/dwarf/operations.ts';
import type { Registers, WordMemory } from '../../firmware/processors/processor.ts';

function captured(value: number | undefined): bigint {
  if (value === undefined) throw new SnoutError('NOT_FOUND', 'A value was not captured.');
  return BigInt(value);
}

/**
 * Evaluates an expression of call frame information, as for a realigned stack. Undefined if an
 * input was not captured or the expression is damaged.
 */
export function evaluate(
  expression: Uint8Array,
  registers: Registers,
  memory: WordMemory,
  pushedFirst?: number,
): number | undefined {
  const addressSize = memory.wordSize;
  const machine: ExpressionInputs = {
    addressSize,
    register: (register) => captured(registers[register]),
    memory: (address, size) => captured(size === addressSize ? memory.word(address) : undefined),
  };
  return unlessDamaged(() => {
    const reader = new Reader(expression, 'A DWARF expression');
    const operations = decodeExpression(reader, { version: 4, addressSize, offsetSize: 4 });
    const first = pushedFirst === undefined ? undefined : BigInt(pushedFirst);
    const outcome = runExpression(operations, machine, undefined, first);
    return outcome.kind === 'memory' ? addressFromBigInt(outcome.top.bits) : undefined;
  });
}
