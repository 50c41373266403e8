import { hex } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { once } from '../../base/memoize.ts';
import { listSome } from '../../base/text.ts';
import type { ByteOrder, BitField, Peripheral, Register, RegisterMap } from './model.ts';
import { parseInteger } from '../../base/parse-integer.ts';
import { byteCount, hasReadAction, isReadable } from './rules.ts';
import {
  foldName,
  groupSpellings,
  hexDigitsOf,
  meaningsOf,
  ownSpellings,
  splitsOf,
} from './spelling.ts';

const MAX_NAMES_SHOWN = 8;

/** Why a register must not be polled, dumped or crossed. */
export type Hazard = 'write-only' | 'side-effect';

export interface RegisterEntry {
  /** Unique in the map: `CONFIG` for a chip on a bus, `UART0.CTRL` in an SVD. */
  path: string;
  peripheral: Peripheral;
  register: Register;
  /** How many addresses it takes. */
  span: number;
  byteOrder: ByteOrder;
  /** A register also has a side effect if another at the same address has one. */
  hazard: Hazard | null;
}

export interface NamedRegister {
  entry: RegisterEntry;
  field: BitField | undefined;
}

/** Whether only a register's first address names it, or any inside it. A write needs the first. */
export type AddressMatch = 'start' | 'inside';

export function pathOf(map: RegisterMap, peripheral: Peripheral, register: Register): string {
  const isAlone = map.format === 'yaml' && map.peripherals.length === 1;
  return isAlone ? register.name : `${peripheral.name}.${register.name}`;
}

export function sharePage({ page: one }: Register, { page: other }: Register): boolean {
  return one === undefined || other === undefined || one === other;
}

const listNames = (names: string[]): string => listSome(names, MAX_NAMES_SHOWN);

function fieldNamed({ fields }: Register, name: string): BitField | undefined {
  return (
    fields.find((field) => field.name === name) ??
    fields.find((field) => field.name.toLowerCase() === name.toLowerCase())
  );
}

export function findField(register: Register, name: string): BitField {
  const field = fieldNamed(register, name);
  if (field) return field;
  const names = register.fields.map((one) => one.name);
  const known = names.length > 0 ? `It has ${listNames(names)}.` : 'It has no fields.';
  throw new SnoutError('NOT_FOUND', `${register.name} has no field ${name}. ${known}`);
}

function onlyOne(name: string, found: NamedRegister[]): NamedRegister {
  if (found.length === 1) return found[0]!;
  const paths = found.map(({ entry, field }) => entry.path + (field ? `.${field.name}` : ''));
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `${name} could be any of ${listNames(paths)}. Name one in full.`,
  );
}

/** As a number in any base, and then as hex that lacks its `0x`. */
function addressesOf(name: string): number[] {
  const [whole, inHex] = [parseInteger(name), hexDigitsOf(name)];
  const isBinary = whole !== undefined && /^0b/i.test(name);
  return [
    ...(whole === undefined ? [] : [Number(whole)]),
    ...(inHex?.isSure && !isBinary ? [parseInt(inHex.digits, 16)] : []),
  ];
}

/** A map's registers by name and by address. */
export class RegisterIndex {
  /** In the map's order. */
  readonly entries: RegisterEntry[];
  /** The number of bytes that one address holds. */
  readonly unitBytes: number;
  /** Whether every register takes one address, whatever its size. */
  readonly isOneAddressEach: boolean;
  private readonly byPath = new Map<string, RegisterEntry>();
  private readonly byAddress = new Map<number, RegisterEntry[]>();
  /** Tables of registers by folded name. They are searched in order. */
  private readonly bySpelling = once(() =>
    [ownSpellings, groupSpellings, (_: Peripheral, { name }: Register) => [foldName(name)]].map(
      (spell) => {
        const table = new Map<string, RegisterEntry[]>();
        for (const entry of this.entries)
          for (const name of spell(entry.peripheral, entry.register))
            if (!table.get(name)?.push(entry)) table.set(name, [entry]);
        return table;
      },
    ),
  );

  /** @param bus Decides whether a wide register takes several addresses. */
  constructor(
    readonly map: RegisterMap,
    bus: 'i2c' | 'spi' = map.chip?.i2c ? 'i2c' : 'spi',
  ) {
    const { chip } = map;
    this.unitBytes = Math.ceil((chip?.dataBits ?? 8) / 8);
    this.isOneAddressEach = chip !== undefined && !chip[bus]?.autoIncrement;
    this.entries = map.peripherals.flatMap((peripheral) =>
      peripheral.registers.map((register) => ({
        path: pathOf(map, peripheral, register),
        peripheral,
        register,
        span: this.isOneAddressEach
          ? 1
          : Math.ceil((8 * byteCount(register)) / (chip?.dataBits ?? 8)),
        byteOrder: register.byteOrder ?? chip?.byteOrder ?? map.byteOrder ?? 'little',
        hazard: isReadable(register) ? null : 'write-only',
      })),
    );
    for (const entry of this.entries) {
      this.byPath.set(entry.path, entry);
      for (let i = 0; i < entry.span; i++) {
        const address = entry.register.address + i;
        if (!this.byAddress.get(address)?.push(entry)) this.byAddress.set(address, [entry]);
      }
    }
    for (const sharers of this.byAddress.values()) {
      const pages = new Set(
        sharers.flatMap(({ register }) => (hasReadAction(register) ? [register.page] : [])),
      );
      if (pages.size === 0) continue;
      for (const entry of sharers) {
        const { page } = entry.register;
        if (page === undefined || pages.has(page) || pages.has(undefined))
          entry.hazard ??= 'side-effect';
      }
    }
  }

  /** By its exact path. */
  get(path: string): RegisterEntry | undefined {
    return this.byPath.get(path);
  }

  /** The registers at this address, on `page` or else on any page. */
  at(address: number, page?: number): RegisterEntry[] {
    const sharers = this.byAddress.get(address) ?? [];
    return page === undefined
      ? sharers
      : sharers.filter(({ register }) => (register.page ?? page) === page);
  }

  /**
   * Finds a register by its path, a unique end of its path, its name in C or its address. Ignores
   * case.
   */
  find(name: string, reach: AddressMatch = 'start'): RegisterEntry {
    const found = this.matching(name, reach).map((entry) => ({ entry, field: undefined }));
    if (found.length === 0) throw this.notFound(name);
    return onlyOne(name, found).entry;
  }

  /** `REGISTER` or `REGISTER.FIELD`, in any spelling that `find` takes. */
  findTarget(name: string, reach: AddressMatch = 'start'): NamedRegister {
    const dot = name.lastIndexOf('.');
    // After a register's own name, a dot means a field: CONFIG.X is never the register CONFIG_X.
    const isLiteral =
      dot >= 0 && this.byEnding(name).length === 0 && this.byEnding(name.slice(0, dot)).length > 0;
    const found = isLiteral ? [] : this.named(name, reach);
    if (found.length > 0) return onlyOne(name, found);
    if (dot < 0 || this.matching(name.slice(0, dot), reach).length === 0) throw this.notFound(name);
    const entry = this.find(name.slice(0, dot), reach);
    return { entry, field: findField(entry.register, name.slice(dot + 1)) };
  }

  /** Every register that has this whole name, or else every field. */
  named(name: string, reach: AddressMatch): NamedRegister[] {
    const registers = this.matching(name, reach);
    if (registers.length > 0) return registers.map((entry) => ({ entry, field: undefined }));
    for (const folded of meaningsOf(name)) {
      const fields = splitsOf(folded).flatMap(([owner, wanted]) =>
        this.spelled(owner).flatMap((entry) =>
          entry.register.fields.flatMap((field) =>
            foldName(field.name) === wanted ? { entry, field } : [],
          ),
        ),
      );
      if (fields.length > 0) return fields;
    }
    return [];
  }

  /** Each name is a register, a field of one, a cluster or a peripheral. No names select everything. */
  select(names: readonly string[]): RegisterEntry[] {
    if (names.length === 0) return this.entries;
    const selected = names.flatMap((name) => {
      const inside = this.inside(name);
      return inside.length > 0 ? inside : this.findTarget(name, 'inside').entry;
    });
    return [...new Set(selected)];
  }

  /** The registers of a peripheral or a cluster; none if the name is neither. */
  inside(name: string): RegisterEntry[] {
    if (this.byPath.has(name)) return [];
    const start = `${name.toLowerCase()}.`;
    return this.entries.filter(({ peripheral, register }) =>
      `${peripheral.name}.${register.name}`.toLowerCase().startsWith(start),
    );
  }

  private matching(name: string, reach: AddressMatch): RegisterEntry[] {
    const endings = this.byEnding(name);
    if (endings.length > 0) return endings;
    const addresses = addressesOf(name);
    for (const address of addresses) {
      const starts = this.at(address).filter(({ register }) => register.address === address);
      if (starts.length > 0) return starts;
    }
    const others = [
      ...meaningsOf(name).map((folded) => this.spelled(folded)),
      ...(reach === 'inside' ? addresses.map((address) => this.at(address)) : []),
    ];
    return others.find((found) => found.length > 0) ?? [];
  }

  private byEnding(name: string): RegisterEntry[] {
    const exact = this.byPath.get(name);
    if (exact) return [exact];
    const wanted = `.${name.toLowerCase()}`;
    const fullName = ({ peripheral, register }: RegisterEntry): string =>
      `.${peripheral.name}.${register.name}`.toLowerCase();
    const endings = this.entries.filter((entry) => fullName(entry).endsWith(wanted));
    const whole = endings.filter((entry) => fullName(entry) === wanted);
    return whole.length > 0 ? whole : endings;
  }

  private spelled(folded: string): RegisterEntry[] {
    return (
      this.bySpelling()
        .find((table) => table.has(folded))
        ?.get(folded) ?? []
    );
  }

  private notFound(name: string): SnoutError {
    const address = addressesOf(name).at(-1);
    if (address !== undefined) {
      const [around] = this.at(address);
      const hint = around
        ? ` That is inside ${around.path}, which starts at ${hex(around.register.address, 2)}.`
        : '';
      return new SnoutError(
        'NOT_FOUND',
        `${this.map.name} has no register at ${hex(address, 2)}.${hint}`,
      );
    }
    const part = name.split(/\.|->/).at(-1)!;
    const paths = this.entries.map(({ path }) => path);
    const wanted = foldName(part);
    const near = paths.filter((path) => foldName(path).includes(wanted));
    const hint =
      near.length > 0 ? `Similar: ${listNames(near)}` : `It has ${listNames(paths) || 'none'}`;
    return new SnoutError('NOT_FOUND', `${this.map.name} has no register ${name}. ${hint}.`);
  }
}
