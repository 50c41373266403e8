import type { Address } from '../../base/address.ts';
import { toHex } from '../../base/bytes.ts';
import type { Reader } from '../../base/reader.ts';
import type { AddressRange } from '../elf/range-index.ts';
import type { Abbreviation } from './abbrev.ts';
import { AT, FORM } from './constants.ts';
import type { DieQuery } from './die-tree.ts';
import {
  readBigLeb,
  readBlock,
  readUnsigned,
  readValue,
  VARIABLE_SIZE,
  type RawValue,
} from './forms.ts';
import { addRange, readRangeList } from './ranges.ts';
import type { Unit } from './unit.ts';

/** How many specification or abstract origin links are followed from an entry. Compilers use up to three. */
export const MAX_DECLARATION_LINKS = 16;

const FIXED_CONSTANTS: number[] = [FORM.data1, FORM.data2, FORM.data4, FORM.data8, FORM.data16];

/**
 * A debugging information entry. Its attributes are read when asked for; each getter gives
 * undefined for one that is absent, or whose value is kept in another file.
 */
export class Die {
  readonly tag: number;

  constructor(
    readonly unit: Unit,
    readonly offset: number,
    private readonly abbreviation: Abbreviation,
    private readonly valuesOffset: number,
  ) {
    this.tag = abbreviation.tag;
  }

  raw(name: number): RawValue | undefined {
    const index = this.indexOf(name);
    const wanted = this.abbreviation.attributes[index];
    if (!wanted) return undefined;
    if (wanted.form === FORM.implicitConst) return { form: wanted.form, value: wanted.constant };
    return readValue(this.readerAt(index), wanted.form, this.unit.encoding);
  }

  /** A constant with all its bits. Only the signed forms give a negative one. */
  integer(name: number): bigint | undefined {
    const index = this.indexOf(name);
    const wanted = this.abbreviation.attributes[index];
    if (!wanted) return undefined;
    const { form, size, constant } = wanted;
    if (form === FORM.implicitConst) return BigInt(constant);
    if (form === FORM.sdata || form === FORM.udata)
      return readBigLeb(this.readerAt(index), form === FORM.sdata);
    return FIXED_CONSTANTS.includes(form) ? readUnsigned(this.readerAt(index), size) : undefined;
  }

  /** A constant, a flag, or an offset into another section. */
  number(name: number): number | undefined {
    return this.raw(name)?.value;
  }

  string(name: number): string | undefined {
    const raw = this.raw(name);
    return raw && this.unit.stringOf(raw);
  }

  address(name: number): Address | undefined {
    const raw = this.raw(name);
    return raw && this.unit.addressOf(raw);
  }

  /** The bytes of a block or an expression. */
  block(name: number): Uint8Array | undefined {
    const raw = this.raw(name);
    return raw && readBlock(this.unit.body.at(raw.value), raw.form);
  }

  reference(name: number): Die | undefined {
    const raw = this.raw(name);
    if (!raw) return undefined;
    const { unit } = this;
    const { form, value } = raw;
    if (form >= FORM.ref1 && form <= FORM.refUdata) return unit.dieAt(unit.offset + value);
    if (form === FORM.refAddr) return unit.file.dieAt(value);
    if (form === FORM.refSig8) return unit.file.typeOf(toHex(unit.body.at(value).take(8)));
    return undefined;
  }

  /** The addresses of this entry's code. */
  ranges(): AddressRange[] {
    const list = this.raw(AT.ranges);
    if (list) return readRangeList(this.unit, list);
    const ranges: AddressRange[] = [];
    const high = this.raw(AT.highPc);
    const start = high && this.address(AT.lowPc);
    if (high && start !== undefined) {
      addRange(ranges, start, this.unit.addressOf(high) ?? start + high.value);
    }
    return ranges;
  }

  /** This entry, then the ones that it is an instance or a definition of, and inherits from. */
  withDeclarations(): Die[] {
    const chain: Die[] = [this];
    while (chain.length <= MAX_DECLARATION_LINKS) {
      const last = chain.at(-1)!;
      const next =
        last.reference(AT.abstractOrigin) ??
        last.reference(AT.specification) ??
        last.reference(AT.signature);
      if (!next) return chain;
      chain.push(next);
    }
    throw this.unit.body.damage('its declarations form a loop', this.offset);
  }

  parent(): Die | undefined {
    return this.unit.tree.parentOf(this);
  }

  children(): Die[] {
    return this.unit.tree.childrenOf(this);
  }

  /** The matching entries at any depth below, in order. */
  descendants(search: DieQuery): Die[] {
    return this.unit.tree.descendantsOf(this, search);
  }

  /** Whether both are the same entry. `===` cannot tell, because each lookup makes a new object. */
  is(other: Die | undefined): boolean {
    return other?.unit === this.unit && other.offset === this.offset;
  }

  private indexOf(name: number): number {
    const { attributes } = this.abbreviation;
    let index = 0;
    while (index < attributes.length && attributes[index]!.name !== name) index++;
    return index;
  }

  private readerAt(index: number): Reader {
    const { body, encoding } = this.unit;
    const reader = body.at(this.valuesOffset);
    for (let i = 0; i < index; i++) {
      const { form, size } = this.abbreviation.attributes[i]!;
      if (size === VARIABLE_SIZE) readValue(reader, form, encoding);
      else reader.offset += size;
    }
    return reader;
  }
}

/** The first value that `read` finds along a chain from `withDeclarations`. */
export function inherited<T>(chain: Die[], read: (die: Die) => T | undefined): T | undefined {
  for (const die of chain) {
    const value = read(die);
    if (value !== undefined) return value;
  }
  return undefined;
}
