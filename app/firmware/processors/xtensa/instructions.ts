// Xtensa instructions, as far as control flow and memory accesses go. Register windows make the
// rest needless for unwinding, so only `entry` reports what it does to a register.
import type { Address } from '../../../base/address.ts';
import {
  add,
  bitsOf,
  operand,
  signExtend,
  type Instruction,
  type MemoryOperand,
  type ReadHalfword,
} from '../instruction.ts';

export const SP = 1;
export const CALL_BYTES = 3;
const ENTRY = 0x36;
const L32R = 1;

type Decoded = Partial<Instruction>;

const TRAP: Decoded = { flow: 'trap', deliberate: true };

const sizeOf = (op: number): number => (op & 8 ? 2 : 3);

/** Instructions are not aligned, so the last byte is read in a way that stays inside them. */
function readOp(read: ReadHalfword, address: Address): number | undefined {
  const first = read(address);
  if (first === undefined || sizeOf(first) === 2) return first;
  const last = read(address + 1);
  return last === undefined ? undefined : first | (last << 8);
}

export function decodeXtensa(read: ReadHalfword, address: Address): Instruction | undefined {
  const op = readOp(read, address);
  if (op === undefined) return undefined;
  const memory = operandOf(op);
  const decoded: Decoded = memory
    ? { access: memory.isLoad ? 'load' : 'store' }
    : decodeFlow(op, address, read);
  // The vector instructions of the ESP32-S3 take four bytes.
  return { size: (op & 15) >= 14 ? 4 : sizeOf(op), effects: [], ...decoded };
}

/** Whether this is `entry`, which opens the window and the frame of a function. */
export const isEntry = (instruction: Instruction | undefined): boolean =>
  instruction?.effects[0]?.op === 'add';

/** A far call is `l32r` and then `callx`, which together have a fixed target. */
function farTarget(read: ReadHalfword, address: Address, via: number): Address | undefined {
  const before = readOp(read, address - CALL_BYTES) ?? 0;
  if ((before & 0xff) !== ((via << 4) | L32R)) return undefined;
  const literal = address - (address & 3) + 4 * ((before >> 8) - 0x10000);
  const [low, high] = [read(literal), read(literal + 2)];
  return low === undefined || high === undefined ? undefined : low + 0x10000 * high;
}

function decodeFlow(op: number, address: Address, read: ReadHalfword): Decoded {
  const [n, m, s, r] = [bitsOf(op, 5, 4), bitsOf(op, 7, 6), bitsOf(op, 11, 8), bitsOf(op, 15, 12)];
  const branch = (offset: number): Decoded => ({ flow: 'branch', target: address + 4 + offset });
  const short = signExtend(op >> 16, 8);
  switch (op & 15) {
    case 0:
      if (op === 0 || op >> 12 === 4) return TRAP; // ill, break
      if (op >> 12 === 3) return { flow: 'return' }; // from an exception
      if (op >> 12 !== 0) return {};
      if (m === 3) return { flow: 'call', via: s, target: farTarget(read, address, s) };
      return n === 2 ? { flow: 'jump', via: s } : { flow: 'return' };
    case 5:
      return { flow: 'call', target: address - (address & 3) + 4 + 4 * signExtend(op >> 6, 18) };
    case 6:
      if ((op & 0xff) === ENTRY) return { effects: [add(SP, SP, -8 * (op >> 12))] };
      if (n === 0) return { flow: 'jump', target: address + 4 + signExtend(op >> 6, 18) };
      if (n === 1) return branch(signExtend(op >> 12, 12));
      // A loop names its end, which always lies ahead.
      return branch(n === 3 && m === 1 && r >= 8 ? op >> 16 : short);
    case 7:
      return branch(short);
    case 12:
      return m >= 2 ? branch((n << 4) | r) : {};
    case 13:
      if (r !== 15) return {};
      if (op === 0xf06d || (op & 0xf0) === 0x20) return TRAP; // ill.n, break.n
      return (op & 0xff0) <= 0x10 ? { flow: 'return' } : {};
    default:
      return {};
  }
}

export function decodeXtensaOperand(
  read: ReadHalfword,
  address: Address,
): MemoryOperand | undefined {
  const op = readOp(read, address);
  return op === undefined ? undefined : operandOf(op);
}

/** By the `r` field of a load or store: its size, which is negative for a store. */
const SIZES = [1, 2, 4, 0, -1, -2, -4, 0, 0, 2, 0, 4, 0, 0, -4, -4];

function operandOf(op: number): MemoryOperand | undefined {
  const [kind, base, r] = [op & 15, bitsOf(op, 11, 8), bitsOf(op, 15, 12)];
  if (kind === 8 || kind === 9) return operand(kind === 8, base, 4 * r, 4);
  if (kind === 3) return r & 3 ? undefined : operand(!(r & 4), base, 4 * (op >> 16), 4); // floats
  const size = kind === 2 ? Math.abs(SIZES[r]!) : 0;
  return size ? operand(SIZES[r]! > 0, base, size * (op >> 16), size) : undefined;
}
