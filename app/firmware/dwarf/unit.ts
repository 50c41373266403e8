import type { Address } from '../../base/address.ts';
import { toHex } from '../../base/bytes.ts';
import type { Reader } from '../../base/reader.ts';
import type { Abbreviation, AbbreviationTable } from './abbrev.ts';
import { AT, FORM } from './constants.ts';
import type { DebugInfo } from './debug-info.ts';
import { DieTree } from './die-tree.ts';
import { Die } from './die.ts';
import type { UnitEncoding, RawValue } from './forms.ts';
import type { DebugSections } from './sections.ts';

const UT_TYPE = 2;
const UT_SKELETON = 4;
const UT_SPLIT_COMPILE = 5;
const UT_SPLIT_TYPE = 6;

/** A unit of .debug_info or .debug_types. Only its header is read until more is asked for. */
export class Unit {
  readonly sections: DebugSections;
  readonly encoding: UnitEncoding;
  /** For a type unit: its signature in hex, and the offset of the type's entry. */
  readonly type: { signature: string; offset: number } | undefined;
  /** For a unit of a .dwo file: its part in the ELF, which has its addresses and lines. */
  skeleton: Unit | undefined;
  private readonly idInHeader: string | undefined;
  private readonly abbreviationsOffset: number;
  private abbreviations?: AbbreviationTable;
  private rootDie?: Die;
  private treeOrFailure?: DieTree | Error;
  private readonly rootNumbers = new Map<number, number | undefined>();

  /** @param body Follows the unit's length. It is left at the first entry. */
  constructor(
    readonly file: DebugInfo,
    readonly offset: number,
    readonly body: Reader,
    offsetSize: number,
  ) {
    const version = body.u16();
    if (version < 2 || version > 5) throw body.damage(`DWARF ${version} is unknown`, offset);
    const kind = version === 5 ? body.u8() : body.what === '.debug_types' ? UT_TYPE : undefined;
    let addressSize = version === 5 ? body.u8() : 0;
    this.abbreviationsOffset = body.word(offsetSize);
    if (version < 5) addressSize = body.u8();
    if (![2, 4, 8].includes(addressSize)) {
      throw body.damage(`an address cannot have ${addressSize} bytes`, offset);
    }
    if (kind === UT_SKELETON || kind === UT_SPLIT_COMPILE) this.idInHeader = toHex(body.take(8));
    if (kind === UT_TYPE || kind === UT_SPLIT_TYPE) {
      this.type = { signature: toHex(body.take(8)), offset: offset + body.word(offsetSize) };
    }
    this.sections = file.sections;
    this.encoding = { version, addressSize, offsetSize };
  }

  get root(): Die {
    return (this.rootDie ??= this.dieAt(this.body.offset));
  }

  get tree(): DieTree {
    try {
      this.treeOrFailure ??= new DieTree(this);
    } catch (error) {
      this.treeOrFailure = error as Error;
    }
    if (this.treeOrFailure instanceof Error) throw this.treeOrFailure;
    return this.treeOrFailure;
  }

  /** One of `LANG`. */
  get language(): number | undefined {
    return this.rootNumber(AT.language);
  }

  /** What a skeleton and its unit in a .dwo file share, in hex. */
  get dwoId(): string | undefined {
    if (this.encoding.version === 5) return this.idInHeader;
    const id = this.root.integer(AT.gnuDwoId);
    if (id === undefined) return undefined;
    const bytes = new Uint8Array(8);
    new DataView(bytes.buffer).setBigUint64(0, id, this.body.littleEndian);
    return toHex(bytes);
  }

  /** What the offsets in range lists are counted from. */
  get baseAddress(): Address {
    return (this.skeleton ?? this).root.address(AT.lowPc) ?? 0;
  }

  get rangeListsBase(): number {
    return this.rootNumber(AT.rnglistsBase) ?? this.tableHeaderSize + 4;
  }

  get locationListsBase(): number {
    return this.rootNumber(AT.loclistsBase) ?? this.tableHeaderSize + 4;
  }

  /** The entry at this offset of the section. */
  dieAt(offset: number): Die {
    if (offset < this.body.offset) throw this.body.damage('a reference leaves its unit', offset);
    const reader = this.body.at(offset);
    const abbreviation = this.abbreviation(reader.uleb(), offset);
    return new Die(this, offset, abbreviation, reader.offset);
  }

  /** @param offset Where the code was read, for the failure. */
  abbreviation(code: number, offset: number): Abbreviation {
    this.abbreviations ??= this.file.abbreviationsAt(this.abbreviationsOffset, this.encoding);
    const abbreviation = this.abbreviations.get(code);
    if (!abbreviation) throw this.body.damage(`abbreviation ${code} is not defined`, offset);
    return abbreviation;
  }

  /** An entry of the unit's table in .debug_addr. */
  addressAt(index: number): Address {
    if (this.skeleton) return this.skeleton.addressAt(index);
    const { addressSize } = this.encoding;
    const base =
      this.rootNumber(AT.addrBase) ?? this.rootNumber(AT.gnuAddrBase) ?? this.tableHeaderSize;
    return this.sections.at('.debug_addr', base + index * addressSize).word(addressSize);
  }

  /** Undefined if the value is not an address. */
  addressOf({ form, value }: RawValue): Address | undefined {
    if (form === FORM.addr) return value;
    const isIndex =
      form === FORM.addrx ||
      form === FORM.gnuAddrIndex ||
      (form >= FORM.addrx1 && form <= FORM.addrx4);
    return isIndex ? this.addressAt(value) : undefined;
  }

  /** Undefined if the value is not a string of this file. `source` is where it was read. */
  stringOf({ form, value }: RawValue, source = this.body): string | undefined {
    if (form === FORM.strp) return this.sections.at('.debug_str', value).string();
    if (form === FORM.string) return source.at(value).string();
    if (form === FORM.lineStrp) return this.sections.at('.debug_line_str', value).string();
    const isGnu = form === FORM.gnuStrIndex;
    if (!isGnu && form !== FORM.strx && (form < FORM.strx1 || form > FORM.strx4)) return undefined;
    const { offsetSize } = this.encoding;
    const base = isGnu ? 0 : (this.rootNumber(AT.strOffsetsBase) ?? this.tableHeaderSize);
    const entry = this.sections.at('.debug_str_offsets', base + value * offsetSize);
    return this.sections.at('.debug_str', entry.word(offsetSize)).string();
  }

  /** A unit that names no table of addresses or strings means the first. */
  private get tableHeaderSize(): number {
    return 2 * this.encoding.offsetSize;
  }

  private rootNumber(name: number): number | undefined {
    if (!this.rootNumbers.has(name)) this.rootNumbers.set(name, this.root.number(name));
    return this.rootNumbers.get(name);
  }
}
