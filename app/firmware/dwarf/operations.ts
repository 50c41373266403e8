// Decodes a DWARF expression. GNU's forerunners of DWARF 5 operations become the standard ones.
import { hex } from '../../base/address.ts';
import { Reader } from '../../base/reader.ts';
import { readBigLeb, readUnsigned, type UnitEncoding } from './forms.ts';
import type { Unit } from './unit.ts';

/**
 * Each operation's name and operands: 1, 2, 4 and 8 are unsigned of that size, and b, h, w and q
 * signed; u and s are LEB128; a is an address and r a reference; B and C are blocks that are counted
 * by a LEB128 and by one byte.
 */
const OPERATIONS = {
  0x03: ['addr', 'a'],
  0x06: ['deref'],
  0x08: ['const', '1'],
  0x09: ['const', 'b'],
  0x0a: ['const', '2'],
  0x0b: ['const', 'h'],
  0x0c: ['const', '4'],
  0x0d: ['const', 'w'],
  0x0e: ['const', '8'],
  0x0f: ['const', 'q'],
  0x10: ['const', 'u'],
  0x11: ['const', 's'],
  0x12: ['dup'],
  0x13: ['drop'],
  0x14: ['over'],
  0x15: ['pick', '1'],
  0x16: ['swap'],
  0x17: ['rot'],
  0x19: ['abs'],
  0x1a: ['and'],
  0x1b: ['div'],
  0x1c: ['minus'],
  0x1d: ['mod'],
  0x1e: ['mul'],
  0x1f: ['neg'],
  0x20: ['not'],
  0x21: ['or'],
  0x22: ['plus'],
  0x23: ['plusUconst', 'u'],
  0x24: ['shl'],
  0x25: ['shr'],
  0x26: ['shra'],
  0x27: ['xor'],
  0x28: ['bra', 'h'],
  0x29: ['eq'],
  0x2a: ['ge'],
  0x2b: ['gt'],
  0x2c: ['le'],
  0x2d: ['lt'],
  0x2e: ['ne'],
  0x2f: ['skip', 'h'],
  0x90: ['reg', 'u'],
  0x91: ['fbreg', 's'],
  0x92: ['breg', 'us'],
  0x93: ['piece', 'u'],
  0x94: ['deref', '1'],
  0x96: ['nop'],
  0x9b: ['threadLocal'],
  0x9c: ['cfa'],
  0x9d: ['bitPiece', 'uu'],
  0x9e: ['implicitValue', 'B'],
  0x9f: ['stackValue'],
  0xa0: ['implicitPointer', 'rs'],
  0xa1: ['addrx', 'u'],
  0xa2: ['addrx', 'u'],
  0xa3: ['entryValue', 'B'],
  0xa4: ['constType', 'uC'],
  0xa5: ['regvalType', 'uu'],
  0xa6: ['derefType', '1u'],
  0xa8: ['convert', 'u'],
  0xa9: ['reinterpret', 'u'],
  0xe0: ['threadLocal'],
  0xf0: ['nop'],
  0xf2: ['implicitPointer', 'rs'],
  0xf3: ['entryValue', 'B'],
  0xf4: ['constType', 'uC'],
  0xf5: ['regvalType', 'uu'],
  0xf6: ['derefType', '1u'],
  0xf7: ['convert', 'u'],
  0xf9: ['reinterpret', 'u'],
  0xfa: ['parameterRef', '4'],
  0xfb: ['addrx', 'u'],
  0xfc: ['addrx', 'u'],
  0xfd: ['variableValue', 'r'],
} as const;

const SIGNED_SIZES: Partial<Record<string, number>> = { b: 1, h: 2, w: 4, q: 8 };
const LIT0 = 0x30;
const REG0 = 0x50;
const BREG0 = 0x70;

export type OperationName = (typeof OPERATIONS)[keyof typeof OPERATIONS][0];

export interface Operation {
  name: OperationName;
  operands: bigint[];
  block?: Uint8Array;
  /** Offsets in the expression, by which branches count. */
  start: number;
  end: number;
}

export function decodeIn({ body, encoding }: Unit, expression: Uint8Array): Operation[] {
  return decodeExpression(
    new Reader(expression, 'A DWARF expression', body.littleEndian),
    encoding,
  );
}

export function decodeExpression(reader: Reader, encoding: UnitEncoding): Operation[] {
  const operations: Operation[] = [];
  while (reader.remaining > 0) {
    const start = reader.offset;
    const code = reader.u8();
    const [name, kinds = '', implied] = formatOf(code, reader);
    const operands = implied === undefined ? [] : [BigInt(implied)];
    let block: Uint8Array | undefined;
    for (const kind of kinds) {
      if (kind === 'B' || kind === 'C')
        block = reader.take(kind === 'B' ? reader.uleb() : reader.u8());
      else operands.push(readOperand(reader, kind, encoding));
    }
    operations.push({ name, operands, block, start, end: reader.offset });
  }
  return operations;
}

function formatOf(code: number, reader: Reader): readonly [OperationName, string?, number?] {
  if (code >= LIT0 && code < REG0) return ['const', '', code - LIT0];
  if (code >= REG0 && code < BREG0) return ['reg', '', code - REG0];
  if (code >= BREG0 && code < BREG0 + 32) return ['breg', 's', code - BREG0];
  if (code in OPERATIONS) return OPERATIONS[code as keyof typeof OPERATIONS];
  throw reader.damage(`operation ${hex(code)} is unknown`, reader.offset - 1);
}

function readOperand(reader: Reader, kind: string, encoding: UnitEncoding): bigint {
  const { version, addressSize, offsetSize } = encoding;
  if (kind === 'u' || kind === 's') return readBigLeb(reader, kind === 's');
  if (kind === 'a') return readUnsigned(reader, addressSize);
  if (kind === 'r') return readUnsigned(reader, version === 2 ? addressSize : offsetSize);
  const size = SIGNED_SIZES[kind];
  return size ? BigInt.asIntN(8 * size, readUnsigned(reader, size)) : readUnsigned(reader, +kind);
}
