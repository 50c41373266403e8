import { unlessDamaged } from '../base/error.ts';
import { Reader } from '../base/reader.ts';
import type { Memory } from './memory.ts';
import type { Registers } from './rules.ts';

const BINARY: Partial<Record<number, (a: bigint, b: bigint) => bigint>> = {
  0x1a: (a, b) => a & b,
  0x1c: (a, b) => a - b,
  0x1e: (a, b) => a * b,
  0x21: (a, b) => a | b,
  0x22: (a, b) => a + b,
  0x24: (a, b) => a << (b & 63n),
  0x25: (a, b) => a >> (b & 63n),
  0x27: (a, b) => a ^ b,
};

/**
 * Evaluates the address arithmetic that call frame information uses, as for a realigned stack.
 * Undefined if an input was not captured or an operation is of another kind.
 */
export function evaluate(
  expression: Uint8Array,
  registers: Registers,
  memory: Memory,
  pushedFirst?: number,
): number | undefined {
  const reader = new Reader(expression, 'A DWARF expression');
  const stack: bigint[] = pushedFirst === undefined ? [] : [BigInt(pushedFirst)];
  const need = <T>(value: T | undefined): T => {
    if (value === undefined) throw reader.damage('a value is missing');
    return value;
  };
  const push = (value: number | bigint): number =>
    stack.push(BigInt.asUintN(memory.wordSize * 8, BigInt(value)));
  const pop = (): bigint => need(stack.pop());

  return unlessDamaged(() => {
    while (reader.remaining > 0) {
      const op = reader.u8();
      if (op >= 0x30 && op <= 0x4f)
        push(op - 0x30); // lit
      else if (op >= 0x70 && op <= 0x8f)
        push(need(registers[op - 0x70]) + reader.sleb()); // breg
      else if (op === 0x92)
        push(need(registers[reader.uleb()]) + reader.sleb()); // bregx
      else if (op === 0x06)
        push(need(memory.word(Number(pop())))); // deref
      else if (op >= 0x08 && op <= 0x0f)
        push(readConstant(reader, op)); // const1u to const8s
      else if (op === 0x10)
        push(reader.uleb()); // constu
      else if (op === 0x11)
        push(reader.sleb()); // consts
      else if (op === 0x12)
        push(need(stack.at(-1))); // dup
      else if (op === 0x13)
        pop(); // drop
      else if (op === 0x23)
        push(pop() + BigInt(reader.uleb())); // plus_uconst
      else {
        const second = pop();
        push(need(BINARY[op])(pop(), second));
      }
    }
    return Number(pop());
  });
}

function readConstant(reader: Reader, op: number): bigint {
  const size = 1 << ((op - 0x08) >> 1);
  const value = BigInt(reader.word(size));
  return op & 1 ? BigInt.asIntN(size * 8, value) : value;
}
