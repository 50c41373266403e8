import type { Reader } from '../../base/reader.ts';
import { FORM } from './constants.ts';

/** What the sizes of a unit's values depend on. */
export interface UnitEncoding {
  version: number;
  addressSize: number;
  /** 4 in the 32-bit format, 8 in the 64-bit one. */
  offsetSize: number;
}

/** An attribute's value before it is looked up in other sections. */
export interface RawValue {
  form: number;
  /** For a string, block or signature that is stored in place, the offset where it begins. */
  value: number;
}

export const VARIABLE_SIZE = -1;

/** Reads the length that begins a unit, table or set, and moves past all of it. */
export function cutRecord(section: Reader): { body: Reader; offsetSize: number } {
  const length = section.u32();
  return length === 0xffffffff
    ? { body: section.cut(section.i64()), offsetSize: 8 }
    : { body: section.cut(length), offsetSize: 4 };
}

/**
 * `reader.uleb()` in one call where the number is one byte, as most are. A short command ends
 * before the engine would inline the reader's methods.
 */
export function quickUleb(reader: Reader): number {
  const byte = reader.bytes[reader.offset]!;
  if (!(byte < 0x80 && reader.offset < reader.end)) return reader.uleb();
  reader.offset++;
  return byte;
}

/** A LEB128 number of any width, exactly. */
export function readBigLeb(reader: Reader, isSigned: boolean): bigint {
  const start = reader.offset;
  reader.uleb();
  const groups = reader.bytes.subarray(start, reader.offset);
  const value = groups.reduceRight((high, byte) => (high << 7n) | BigInt(byte & 0x7f), 0n);
  return isSigned ? BigInt.asIntN(7 * groups.length, value) : value;
}

/** An unsigned number of any width, exactly. */
export function readUnsigned(reader: Reader, size: number): bigint {
  return unsignedOf(reader.take(size), reader.littleEndian);
}

export function unsignedOf(bytes: Uint8Array, littleEndian: boolean): bigint {
  const append = (high: bigint, byte: number): bigint => (high << 8n) | BigInt(byte);
  return littleEndian ? bytes.reduceRight(append, 0n) : bytes.reduce(append, 0n);
}

/** The bytes that every value of this form takes, or `VARIABLE_SIZE`. */
export function formSize(form: number, encoding: UnitEncoding): number {
  switch (form) {
    case FORM.data1:
    case FORM.flag:
    case FORM.ref1:
    case FORM.strx1:
    case FORM.addrx1:
      return 1;
    case FORM.ref4:
    case FORM.data4:
    case FORM.refSup4:
    case FORM.strx4:
    case FORM.addrx4:
      return 4;
    case FORM.strp:
    case FORM.secOffset:
    case FORM.lineStrp:
    case FORM.strpSup:
    case FORM.gnuRefAlt:
    case FORM.gnuStrpAlt:
      return encoding.offsetSize;
    case FORM.flagPresent:
    case FORM.implicitConst:
      return 0;
    case FORM.addr:
      return encoding.addressSize;
    case FORM.data2:
    case FORM.ref2:
    case FORM.strx2:
    case FORM.addrx2:
      return 2;
    case FORM.strx3:
    case FORM.addrx3:
      return 3;
    case FORM.data8:
    case FORM.ref8:
    case FORM.refSig8:
    case FORM.refSup8:
      return 8;
    case FORM.data16:
      return 16;
    case FORM.refAddr:
      return encoding.version === 2 ? encoding.addressSize : encoding.offsetSize;
    default:
      return VARIABLE_SIZE;
  }
}

/** Reads one value. For `DW_FORM_implicit_const`, the caller must take it from the abbreviation. */
export function readValue(reader: Reader, declaredForm: number, encoding: UnitEncoding): RawValue {
  const form = declaredForm === FORM.indirect ? reader.uleb() : declaredForm;
  const size = formSize(form, encoding);
  if (size === VARIABLE_SIZE) return { form, value: readVariable(reader, form) };
  if (form === FORM.refSig8 || form === FORM.data16) return { form, value: reader.skip(size) };
  return { form, value: size === 0 ? 1 : reader.word(size) };
}

/** Reads the bytes of a block or expression; undefined for a value of another form. */
export function readBlock(reader: Reader, form: number): Uint8Array | undefined {
  const size = readBlockSize(reader, form);
  return size === undefined ? undefined : reader.take(size);
}

function readBlockSize(reader: Reader, form: number): number | undefined {
  if (form === FORM.exprloc || form === FORM.block) return reader.uleb();
  if (form === FORM.block1) return reader.u8();
  if (form === FORM.block2) return reader.u16();
  if (form === FORM.block4) return reader.u32();
  return form === FORM.data16 ? 16 : undefined;
}

function readVariable(reader: Reader, form: number): number {
  switch (form) {
    case FORM.string:
      return reader.skipString();
    case FORM.sdata:
      return reader.sleb();
    case FORM.udata:
    case FORM.refUdata:
    case FORM.strx:
    case FORM.addrx:
    case FORM.loclistx:
    case FORM.rnglistx:
    case FORM.gnuAddrIndex:
    case FORM.gnuStrIndex:
      return reader.uleb();
  }
  const start = reader.offset;
  const size = readBlockSize(reader, form);
  if (size === undefined) throw reader.damage(`form ${form} is unknown`);
  reader.skip(size);
  return start;
}
