// Runs DWARF expressions, for call frame information and for the locations of variables.
import { addressFromBigInt, type Address } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { binary, convert, operand, unary, type NumberType, type Operand } from './arithmetic.ts';
import { AT, ATE } from './constants.ts';
import type { Die } from './die.ts';
import { unsignedOf } from './forms.ts';
import { decodeIn, type Operation } from './operations.ts';
import type { Unit } from './unit.ts';

/** How many operations one expression may run, since it can loop. */
export const MAX_STEPS = 10_000;
const OP_REG0 = 0x50;
const MAX_OPERAND_BITS = 128;

/** What an expression reads. Each method throws if it has no answer. */
export interface ExpressionInputs {
  addressSize: number;
  register(register: number, size: number): bigint;
  memory(address: Address, size: number): bigint;
  frameBase?(): bigint;
  cfa?(): bigint;
  /** What the expression gave when the function was entered. */
  entryValue?(expression: Uint8Array, unit: Unit): Operand;
  /** What the caller passed for a parameter that the compiler removed. */
  parameterValue?(parameter: Die): Operand;
  variableValue?(variable: Die): bigint;
}

/** Where an expression says that something is. */
export type DwarfLocation =
  | { kind: 'nowhere' }
  | { kind: 'memory' | 'value'; top: Operand }
  | { kind: 'register'; register: number }
  | { kind: 'bytes'; bytes: Uint8Array }
  | { kind: 'pointer'; target: Die; offset: number };

function need<T>(value: T | undefined, cause: string): T {
  if (value !== undefined) return value;
  throw new SnoutError('DATA_LOSS', `A DWARF expression cannot be evaluated: ${cause}.`);
}

const inContext = <T>(value: T | undefined): T => need(value, 'an operation is out of place');
const defined = <T>(value: T | undefined): T => need(value, 'its result is undefined');

/** Runs the operations of one piece of a location, which must not include `DW_OP_piece`. */
export function runExpression(
  operations: Operation[],
  machine: ExpressionInputs,
  unit?: Unit,
  pushedFirst?: bigint,
): DwarfLocation {
  const evaluation = new Evaluation(machine, unit);
  if (pushedFirst !== undefined) evaluation.push(pushedFirst);
  for (let index = 0, steps = 0; index < operations.length; steps++) {
    if (steps === MAX_STEPS) need(undefined, `it runs for more than ${MAX_STEPS} steps`);
    const operation = operations[index++]!;
    const { name, operands, end } = operation;
    if (name === 'skip' || name === 'bra') {
      if (name === 'bra' && evaluation.pop().bits === 0n) continue;
      const target = end + Number(operands[0]);
      const isLast = target === operations.at(-1)!.end;
      index = isLast ? operations.length : operations.findIndex(({ start }) => start === target);
      if (index < 0) need(undefined, 'a branch leads to no operation');
    } else {
      const outcome = evaluation.conclude(operation);
      if (outcome) return outcome;
      evaluation.step(evaluation.narrowed(operation, operations[index]));
    }
  }
  return evaluation.isEmpty ? { kind: 'nowhere' } : { kind: 'memory', top: evaluation.pop() };
}

class Evaluation {
  private readonly stack: Operand[] = [];
  private readonly generic: NumberType;

  constructor(
    private readonly machine: ExpressionInputs,
    private readonly unit: Unit | undefined,
  ) {
    this.generic = { bitSize: 8 * machine.addressSize, kind: 'generic' };
  }

  get isEmpty(): boolean {
    return this.stack.length === 0;
  }

  push(value: bigint, type = this.generic): void {
    this.stack.push(operand(value, type));
  }

  pop(): Operand {
    return need(this.stack.pop(), 'its stack is empty');
  }

  /** Undefined unless the operation ends a location. */
  conclude({ name, operands: [first, second], block }: Operation): DwarfLocation | undefined {
    if (name === 'reg') return { kind: 'register', register: Number(first) };
    if (name === 'stackValue') return { kind: 'value', top: this.pop() };
    if (name === 'implicitValue') return { kind: 'bytes', bytes: block! };
    if (name !== 'implicitPointer') return undefined;
    const target = inContext(this.unit?.file.dieAt(Number(first)));
    return { kind: 'pointer', target, offset: Number(second) };
  }

  /** Espressif's GCC reads a register at entry as a wider integer, and at once cuts it down again. */
  narrowed(operation: Operation, next: Operation | undefined): Operation {
    if (operation.name !== 'entryValue' || next?.name !== 'convert') return operation;
    const [read, ...more] = decodeIn(inContext(this.unit), operation.block!);
    if (read?.name !== 'regvalType' || more.length > 0) return operation;
    const [register = 0n, type = 0n] = read.operands;
    const [from, to] = [this.typeAt(type), this.typeAt(next.operands[0]!)];
    const isCut =
      from.kind !== 'float' && to.kind !== 'float' && to.bitSize <= this.generic.bitSize;
    return isCut && from.bitSize > this.generic.bitSize && register < 32n
      ? { ...operation, block: Uint8Array.of(OP_REG0 + Number(register)) }
      : operation;
  }

  step(operation: Operation): void {
    const { stack, generic } = this;
    const { name, operands } = operation;
    const [first = 0n] = operands;
    const peek = (depth: number): Operand => need(stack.at(-1 - depth), 'its stack is empty');
    if (name === 'nop') return;
    else if (name === 'drop') this.pop();
    else if (name === 'dup' || name === 'pick') stack.push(peek(Number(first)));
    else if (name === 'over') stack.push(peek(1));
    else if (name === 'swap') stack.push(this.pop(), this.pop());
    else if (name === 'rot') {
      const [top, second, third] = [this.pop(), this.pop(), this.pop()];
      stack.push(top, third, second);
    } else if (name === 'const') stack.push({ ...operand(first, generic), literal: first });
    else stack.push(this.fetch(operation) ?? this.compute(operation));
  }

  /** Undefined unless the operation reads something outside the stack. */
  private fetch({ name, operands, block }: Operation): Operand | undefined {
    const { machine, unit, generic } = this;
    const [first = 0n, second = 0n] = operands;
    const load = (size: number): bigint => machine.memory(addressFromBigInt(this.pop().bits), size);
    switch (name) {
      case 'breg':
        return operand(machine.register(Number(first), machine.addressSize) + second, generic);
      case 'fbreg':
        return operand(inContext(machine.frameBase?.()) + first, generic);
      case 'cfa':
        return operand(inContext(machine.cfa?.()), generic);
      case 'addr':
        return operand(first, generic);
      case 'addrx':
        return operand(BigInt(inContext(unit).addressAt(Number(first))), generic);
      case 'deref':
        return operand(load(Number(first) || machine.addressSize), generic);
      case 'derefType':
        return operand(load(Number(first)), this.typeAt(second));
      case 'regvalType': {
        const type = this.typeAt(second);
        return operand(machine.register(Number(first), Math.ceil(type.bitSize / 8)), type);
      }
      case 'constType':
        return operand(unsignedOf(block!, inContext(unit).body.littleEndian), this.typeAt(first));
      case 'entryValue':
        return inContext(machine.entryValue?.(block!, inContext(unit)));
      case 'parameterRef':
        return inContext(machine.parameterValue?.(this.dieAt(first)));
      case 'variableValue': {
        const variable = inContext(unit?.file.dieAt(Number(first)));
        return operand(inContext(machine.variableValue?.(variable)), generic);
      }
      case 'threadLocal':
        throw new SnoutError('UNIMPLEMENTED', 'Snout cannot find thread-local variables.');
      default:
        return undefined;
    }
  }

  private compute({ name, operands: [first = 0n] }: Operation): Operand {
    const top = this.pop();
    if (name === 'abs' || name === 'neg' || name === 'not') return unary(name, top);
    if (name === 'plusUconst') return operand(top.bits + first, top.type);
    if (name === 'convert') return defined(convert(top, this.typeAt(first)));
    if (name === 'reinterpret') return operand(top.bits, this.typeAt(first));
    return defined(binary(name, this.pop(), top, this.generic));
  }

  private dieAt(offset: bigint): Die {
    const unit = inContext(this.unit);
    return unit.dieAt(unit.offset + Number(offset));
  }

  private typeAt(offset: bigint): NumberType {
    return offset === 0n ? this.generic : numberTypeOf(this.dieAt(offset));
  }
}

export function numberTypeOf(die: Die): NumberType {
  const encoding = die.number(AT.encoding);
  // Clang's type for one bit has a size of no bytes.
  const bitSize = die.number(AT.bitSize) ?? (8 * (die.number(AT.byteSize) ?? 0) || 1);
  const isFloat = encoding === ATE.float;
  if (isFloat ? bitSize !== 32 && bitSize !== 64 : bitSize < 1 || bitSize > MAX_OPERAND_BITS)
    throw new SnoutError('UNIMPLEMENTED', `Snout cannot compute with ${bitSize}-bit numbers.`);
  const isSigned = encoding === ATE.signed || encoding === ATE.signedChar;
  return { bitSize, kind: isFloat ? 'float' : isSigned ? 'signed' : 'unsigned' };
}
