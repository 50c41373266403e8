import { rawOf } from '../registers/decode.ts';
import {
  MAX_REGISTER_BITS,
  type Register,
  type RegisterMap,
  type WriteAction,
} from '../registers/model.ts';
import { findField, RegisterIndex, type RegisterEntry } from '../registers/register-index.ts';
import {
  afterRead,
  allowsWrite,
  byteCount,
  fieldsOrWhole,
  isReadable,
  isWritable,
  maskOf,
  ones,
  unreadableMask,
  valueFromBytes,
  valueToBytes,
  writeActionOf,
} from '../registers/rules.ts';

/** What an address with no register reads as, like an idle bus. */
const NOTHING = 0xff;

/** Returns a register's new value. It is called just before the register is read. */
export type MeasurementDrift = (register: Register, value: bigint) => bigint;

/** Where a transfer begins, and whether it goes on to the following addresses. */
interface TransferStart {
  address: number;
  increments: boolean;
}

const WRITES: Record<WriteAction, (old: bigint, written: bigint) => bigint> = {
  oneToClear: (old, written) => old & ~written,
  oneToSet: (old, written) => old | written,
  oneToToggle: (old, written) => old ^ written,
  zeroToClear: (old, written) => old & written,
  zeroToSet: (old, written) => old | ~written,
  zeroToToggle: (old, written) => old ^ ~written,
  clear: () => 0n,
  set: () => -1n,
  modify: (_, written) => written,
};

/** The registers of a simulated chip. They do what the map says, and nothing more. */
export class SimulatedRegisters {
  readonly index: RegisterIndex;
  /** Bytes are kept by page and address, so registers that share an address share their bits. */
  private readonly cells = new Map<string, number>();
  /** The write-once bits that have been written. */
  private readonly spent = new Map<RegisterEntry, bigint>();

  constructor(
    map: RegisterMap,
    bus: 'i2c' | 'spi',
    private readonly drift?: MeasurementDrift,
  ) {
    this.index = new RegisterIndex(map, bus);
    for (const entry of this.index.entries.toReversed())
      this.store(entry, BigInt(entry.register.resetValue ?? 0));
  }

  /** Looks inside the chip, with no side effect. */
  peek(name: string): bigint {
    return this.load(this.index.find(name));
  }

  /** Changes a register as the chip itself would, whatever its access. */
  poke(name: string, value: bigint): void {
    this.store(this.index.find(name), value);
  }

  read(start: TransferStart, length: number): Uint8Array {
    return Uint8Array.from({ length }, (_, position) => this.readByte(start, position));
  }

  write(start: TransferStart, bytes: Uint8Array): void {
    bytes.forEach((byte, position) => this.writeByte(start, position, byte));
  }

  readByte(start: TransferStart, position: number): number {
    const places = this.locate(start, position).filter(({ entry }) => isReadable(entry.register));
    if (places.length === 0) return NOTHING;
    const { entry, byte } = places[0]!;
    if (this.drift && byte === 0) this.store(entry, this.drift(entry.register, this.load(entry)));
    const result =
      ((this.load(entry) & ~unreadableMask(entry.register)) >> shiftOf(entry, byte)) & 0xffn;
    for (const place of places) {
      const old = this.load(place.entry);
      const mask = 0xffn << shiftOf(place.entry, place.byte);
      this.store(place.entry, (old & ~mask) | (afterRead(place.entry.register, old) & mask));
    }
    return Number(result);
  }

  writeByte(start: TransferStart, position: number, written: number): void {
    const place = this.locate(start, position).find(({ entry }) => isWritable(entry.register));
    if (!place) return;
    const { entry, byte } = place;
    const { register } = entry;
    const shift = shiftOf(entry, byte);
    const [old, spent] = [this.load(entry), this.spent.get(entry) ?? 0n];
    let value = old;
    for (const field of fieldsOrWhole(register)) {
      if (!allowsWrite(field.access)) continue;
      const mask = maskOf(field) & (0xffn << shift) & ~spent;
      value =
        (value & ~mask) |
        (WRITES[writeActionOf(register, field)](old, BigInt(written) << shift) & mask);
      if (field.access.endsWith('Once'))
        this.spent.set(entry, (this.spent.get(entry) ?? 0n) | mask);
    }
    this.store(entry, value);
  }

  private page(): number | undefined {
    const paging = this.index.map.chip?.paging;
    if (!paging) return undefined;
    const entry = this.index.find(paging.register);
    const value = this.load(entry);
    return Number(paging.field ? rawOf(findField(entry.register, paging.field), value) : value);
  }

  /** The registers that the byte at `position` of a transfer belongs to, and which of their bytes it is. */
  private locate(start: TransferStart, position: number): { entry: RegisterEntry; byte: number }[] {
    const { unitBytes, isOneAddressEach } = this.index;
    const address = start.address + (start.increments ? Math.floor(position / unitBytes) : 0);
    return this.index.at(address, this.page()).flatMap((entry) => {
      const count = byteCount(entry.register);
      const byte = isOneAddressEach
        ? position % count
        : (address - entry.register.address) * unitBytes + (position % unitBytes);
      return byte < count ? { entry, byte } : [];
    });
  }

  private cellsOf({ register }: RegisterEntry): string[] {
    const { isOneAddressEach, unitBytes } = this.index;
    const first = register.address * (isOneAddressEach ? MAX_REGISTER_BITS / 8 : unitBytes);
    // A write-only register often shares its address with an unrelated one that is read.
    const bank = `${register.page} ${isReadable(register)}`;
    return Array.from({ length: byteCount(register) }, (_, i) => `${bank} ${first + i}`);
  }

  private load(entry: RegisterEntry): bigint {
    const bytes = Uint8Array.from(this.cellsOf(entry), (cell) => this.cells.get(cell)!);
    return valueFromBytes(bytes, 0, bytes.length, entry.byteOrder);
  }

  private store(entry: RegisterEntry, value: bigint): void {
    const { register, byteOrder } = entry;
    const bytes = valueToBytes(value & ones(register.size), byteCount(register), byteOrder);
    this.cellsOf(entry).forEach((cell, i) => this.cells.set(cell, bytes[i]!));
  }
}

function shiftOf({ register, byteOrder }: RegisterEntry, byte: number): bigint {
  return BigInt(8 * (byteOrder === 'big' ? byteCount(register) - 1 - byte : byte));
}
