// From a variable's entry to where its bits are.
import { addressFromBigInt, type Address } from '../../base/address.ts';
import { concatBytes, encodeUtf8 } from '../../base/bytes.ts';
import { operand, type Operand } from '../../firmware/dwarf/arithmetic.ts';
import { AT } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import {
  runExpression,
  type ExpressionInputs,
  type DwarfLocation,
} from '../../firmware/dwarf/expression.ts';
import { unsignedOf } from '../../firmware/dwarf/forms.ts';
import { expressionAt } from '../../firmware/dwarf/location-lists.ts';
import { decodeIn, type Operation } from '../../firmware/dwarf/operations.ts';
import type { Unit } from '../../firmware/dwarf/unit.ts';
import { isInImage, NOT_IN_IMAGE } from './in-image.ts';
import { Missing, OPTIMISED_OUT, orMissing } from './missing.ts';
import { bytesOf, Storage, whole, type StoragePiece, type StorageSource } from './storage.ts';
import type { DebugTarget } from './debug-target.ts';

/** The most bytes that one number or run of registers is widened to. */
const MAX_NUMBER_BYTES = 64;
/** How many variables, entry values and frame bases one value may be worked out from. */
export const MAX_DEPENDENCIES = 500;

/** Evaluates locations where there is no frame, as for globals. A frame adds its registers. */
export class ExpressionContext implements ExpressionInputs {
  private static depth = 0;
  private static dependencies = 0;
  readonly addressSize: number;

  /** @param entry Where the function that holds `pc` begins. */
  constructor(
    readonly target: DebugTarget,
    readonly pc = NaN,
    readonly entry?: Address,
  ) {
    this.addressSize = target.elf.wordSize;
  }

  register(register: number, size: number): bigint {
    const bytes = this.registerPieces(register, size).map(({ source }) => {
      if (source.kind !== 'bytes') throw source.kind === 'missing' ? source.why : OPTIMISED_OUT;
      return source.bytes;
    });
    return unsignedOf(concatBytes(bytes), this.target.littleEndian);
  }

  memory(address: Address, size: number): bigint {
    return this.target.storageAt(address).bits(8 * size);
  }

  variableValue(variable: Die): bigint {
    const size = this.target.types.of(variable).type.size ?? this.addressSize;
    return this.locate(variable).bits(8 * Math.min(size, MAX_NUMBER_BYTES));
  }

  /** Never throws: what cannot be found is missing from the result. */
  locate(variable: Die): Storage {
    const found = orMissing(() => {
      const size = this.target.types.of(variable).type.size ?? this.addressSize;
      for (const die of variable.withDeclarations()) {
        if (die.raw(AT.constValue)) return [whole(this.constantOf(die, size))];
        if (!die.raw(AT.location)) continue;
        const expression = expressionAt(die, AT.location, this.pc, this.entry);
        if (expression)
          return this.piecesOf(variable, decodeIn(die.unit, expression), die.unit, size);
        break;
      }
      throw OPTIMISED_OUT;
    });
    if (found instanceof Missing) return Storage.missing(this.target, found);
    return new Storage(this.target, found);
  }

  /** The number that an expression yields, or that is in the register which it names. */
  evaluate(expression: Uint8Array, unit: Unit, pushedFirst?: bigint): Operand {
    const outcome = this.run(decodeIn(unit, expression), unit, pushedFirst);
    if ('top' in outcome) return outcome.top;
    if (outcome.kind !== 'register') throw OPTIMISED_OUT;
    const bits = this.register(outcome.register, this.addressSize);
    return operand(bits, { bitSize: 8 * this.addressSize, kind: 'generic' });
  }

  /** Without a frame there are no registers. */
  protected readRegister(register: number): { bits: bigint; size: number } {
    throw new Missing('unreadable', `It depends on register ${register}, outside any frame.`);
  }

  /** Expressions lead to others, so a damaged file could make them loop or multiply. */
  private run(operations: Operation[], unit: Unit, pushedFirst?: bigint): DwarfLocation {
    if (ExpressionContext.depth === 0) ExpressionContext.dependencies = 0;
    if (++ExpressionContext.dependencies > MAX_DEPENDENCIES)
      throw new Missing('unreadable', `It depends on over ${MAX_DEPENDENCIES} other values.`);
    ExpressionContext.depth++;
    try {
      return runExpression(operations, this, unit, pushedFirst);
    } finally {
      ExpressionContext.depth--;
    }
  }

  private constantOf(die: Die, size: number): StorageSource {
    const integer = die.integer(AT.constValue) ?? die.address(AT.constValue);
    if (integer !== undefined) return this.numberSource(BigInt(integer), size);
    const bytes = die.block(AT.constValue) ?? encodeUtf8(`${die.string(AT.constValue) ?? ''}\0`);
    return { kind: 'bytes', bytes };
  }

  private numberSource(value: bigint, size: number, register?: number): StorageSource {
    const bytes = bytesOf(value, Math.min(size, MAX_NUMBER_BYTES), this.target.littleEndian);
    return { kind: 'bytes', bytes, register };
  }

  private piecesOf(
    variable: Die,
    operations: Operation[],
    unit: Unit,
    size: number,
  ): StoragePiece[] {
    const part = (from: number, to: number | undefined, bytes: number): Storage => {
      const own = operations.slice(from, to);
      const pieces = orMissing(() => {
        if (!isInImage(this.target, variable, own, unit)) throw NOT_IN_IMAGE;
        return this.piecesAt(this.run(own, unit), bytes);
      });
      const { target } = this;
      return pieces instanceof Missing
        ? Storage.missing(target, pieces)
        : new Storage(target, pieces);
    };
    const pieces: StoragePiece[] = [];
    let from = 0;
    operations.forEach(({ name, operands }, index) => {
      if (name !== 'piece' && name !== 'bitPiece') return;
      const bitSize = Number(operands[0]) * (name === 'piece' ? 8 : 1);
      const skipped = Number(operands[1] ?? 0);
      const storage = part(from, index, Math.ceil((skipped + bitSize) / 8));
      pieces.push(...storage.slice(skipped, bitSize).pieces);
      from = index + 1;
    });
    return from === 0 ? part(0, undefined, size).pieces : pieces;
  }

  private piecesAt(outcome: DwarfLocation, size: number): StoragePiece[] {
    switch (outcome.kind) {
      case 'nowhere':
        throw OPTIMISED_OUT;
      case 'memory':
        return [whole({ kind: 'memory', address: addressFromBigInt(outcome.top.bits) })];
      case 'bytes':
        return [whole(outcome)];
      case 'register':
        return [
          ...this.registerPieces(outcome.register, size),
          whole({ kind: 'missing', why: OPTIMISED_OUT }),
        ];
      case 'value': {
        const { bits, literal, type } = outcome.top;
        // Nothing says what lies above the bits that were computed.
        const known = literal === undefined ? Math.min(size, Math.ceil(type.bitSize / 8)) : size;
        return [whole(this.numberSource(literal ?? bits, known))];
      }
      case 'pointer': {
        const target = (): Storage => this.locate(outcome.target).slice(8 * outcome.offset);
        return [whole({ kind: 'pointer', target })];
      }
    }
  }

  /** A value that is wider than its register goes on in the next. */
  private registerPieces(first: number, size: number): StoragePiece[] {
    const pieces: StoragePiece[] = [];
    for (let left = Math.min(size, MAX_NUMBER_BYTES); left > 0;) {
      const register = first + pieces.length;
      const held = this.readRegister(register);
      const used = Math.min(left, held.size);
      pieces.push({ ...whole(this.numberSource(held.bits, used, register)), bitSize: 8 * used });
      left -= used;
    }
    return pieces;
  }
}
