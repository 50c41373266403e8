import { hex } from '../base/address.ts';
import { SnoutError } from '../base/error.ts';
import { listSome } from '../base/text.ts';
import type { ByteOrder, Field, Peripheral, Register, RegisterMap } from './model.ts';
import { parseInteger } from './parse-value.ts';
import { byteCount, hasReadAction, isReadable } from './rules.ts';

const MAX_NAMES_SHOWN = 8;

/** Why a register must not be polled, dumped or crossed. */
export type Hazard = 'write-only' | 'side-effect';

export interface Entry {
  /** Unique in the map: `CONFIG` for a chip on a bus, `UART0.CTRL` in an SVD. */
  path: string;
  peripheral: Peripheral;
  register: Register;
  /** How many addresses it takes. */
  span: number;
  byteOrder: ByteOrder;
  /** A register that shares an address with a side effect has it too. */
  hazard: Hazard | null;
}

export function pathOf(map: RegisterMap, peripheral: Peripheral, register: Register): string {
  const isAlone = map.format === 'yaml' && map.peripherals.length === 1;
  return isAlone ? register.name : `${peripheral.name}.${register.name}`;
}

export function sharePage({ page: one }: Register, { page: other }: Register): boolean {
  return one === undefined || other === undefined || one === other;
}

const listNames = (names: string[]): string => listSome(names, MAX_NAMES_SHOWN);

function fieldNamed({ fields }: Register, name: string): Field | undefined {
  return (
    fields.find((field) => field.name === name) ??
    fields.find((field) => field.name.toLowerCase() === name.toLowerCase())
  );
}

export function findField(register: Register, name: string): Field {
  const field = fieldNamed(register, name);
  if (field) return field;
  const names = register.fields.map((one) => one.name);
  const known = names.length > 0 ? `It has ${listNames(names)}.` : 'It has no fields.';
  throw new SnoutError('NOT_FOUND', `${register.name} has no field ${name}. ${known}`);
}

/** A map's registers by name and by address. */
export class RegisterIndex {
  /** In the map's order. */
  readonly entries: Entry[];
  private readonly byPath = new Map<string, Entry>();
  private readonly byAddress = new Map<number, Entry[]>();

  /** @param bus Decides whether a wide register takes several addresses. */
  constructor(
    readonly map: RegisterMap,
    bus: 'i2c' | 'spi' = map.chip?.i2c ? 'i2c' : 'spi',
  ) {
    const { chip } = map;
    const isOneAddressEach = chip !== undefined && !chip[bus]?.autoIncrement;
    this.entries = map.peripherals.flatMap((peripheral) =>
      peripheral.registers.map((register) => ({
        path: pathOf(map, peripheral, register),
        peripheral,
        register,
        span: isOneAddressEach ? 1 : Math.ceil((8 * byteCount(register)) / (chip?.dataBits ?? 8)),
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
  get(path: string): Entry | undefined {
    return this.byPath.get(path);
  }

  /** Those that take up this address, on `page` or, without one, on any. */
  at(address: number, page?: number): Entry[] {
    const sharers = this.byAddress.get(address) ?? [];
    return page === undefined
      ? sharers
      : sharers.filter(({ register }) => (register.page ?? page) === page);
  }

  /** By its path, an ending of it that no other has, or its address; in any case. */
  find(name: string): Entry {
    const found = this.matching(name);
    if (found.length === 1) return found[0]!;
    if (found.length > 1) {
      const paths = listNames(found.map(({ path }) => path));
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${name} could be any of ${paths}. Name one in full.`,
      );
    }
    const address = parseInteger(name);
    if (address !== undefined)
      throw new SnoutError(
        'NOT_FOUND',
        `${this.map.name} has no register at ${hex(Number(address), 2)}.`,
      );
    const part = name.slice(name.lastIndexOf('.') + 1).toLowerCase();
    const paths = this.entries.map(({ path }) => path);
    const near = paths.filter((path) => path.toLowerCase().includes(part));
    const hint =
      near.length > 0 ? `Similar: ${listNames(near)}` : `It has ${listNames(paths) || 'none'}`;
    throw new SnoutError('NOT_FOUND', `${this.map.name} has no register ${name}. ${hint}.`);
  }

  /** `REGISTER` or `REGISTER.FIELD`. */
  findTarget(name: string): { entry: Entry; field: Field | undefined } {
    const dot = name.lastIndexOf('.');
    if (dot < 0 || this.matching(name).length > 0 || this.matching(name.slice(0, dot)).length === 0)
      return { entry: this.find(name), field: undefined };
    const entry = this.find(name.slice(0, dot));
    return { entry, field: findField(entry.register, name.slice(dot + 1)) };
  }

  /** Each name is a register, a cluster or a peripheral. No names select everything. */
  select(names: readonly string[]): Entry[] {
    if (names.length === 0) return this.entries;
    const selected = names.flatMap((name) => {
      const inside = this.inside(name);
      return inside.length > 0 ? inside : this.find(name);
    });
    return [...new Set(selected)];
  }

  /** The registers of a peripheral or a cluster; none if the name is neither. */
  inside(name: string): Entry[] {
    if (this.byPath.has(name)) return [];
    const start = `${name.toLowerCase()}.`;
    return this.entries.filter(({ peripheral, register }) =>
      `${peripheral.name}.${register.name}`.toLowerCase().startsWith(start),
    );
  }

  private matching(name: string): Entry[] {
    const exact = this.byPath.get(name);
    if (exact) return [exact];
    const wanted = `.${name.toLowerCase()}`;
    const fullName = ({ peripheral, register }: Entry): string =>
      `.${peripheral.name}.${register.name}`.toLowerCase();
    const endings = this.entries.filter((entry) => fullName(entry).endsWith(wanted));
    const whole = endings.filter((entry) => fullName(entry) === wanted);
    if (endings.length > 0) return whole.length > 0 ? whole : endings;
    const address = Number(parseInteger(name));
    return this.at(address).filter(({ register }) => register.address === address);
  }
}
