import type { I2cBus, I2cChip } from '../bus/i2c.ts';
import { SimulatedI2cBus, type I2cTarget } from '../bus/simulated-i2c.ts';
import { SimulatedSpiBus, type SpiTarget } from '../bus/simulated-spi.ts';
import type { SpiBus } from '../bus/spi.ts';
import { rawOf } from './decode.ts';
import { MAX_REGISTER_BITS, type Register, type RegisterMap, type WriteAction } from './model.ts';
import { behindI2c, BusProtocol, type BusKind, type AddressHeader } from './protocol.ts';
import { findField, RegisterIndex, type RegisterEntry } from './register-index.ts';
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
} from './rules.ts';

/** For a map that names none. */
const DEFAULT_ADDRESS = 0x48;
/** What an idle bus reads as. */
const NOTHING = 0xff;

/** Gives what a register holds now, just before it is read. */
export type MeasurementDrift = (register: Register, value: bigint) => bigint;

export interface SimulationOptions {
  /** The default is I2C where the map has it. */
  bus?: BusKind | undefined;
  chip?: I2cChip | undefined;
  drift?: MeasurementDrift | undefined;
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

/** A chip that does what its map says, and nothing more. */
export class SimulatedChip implements I2cTarget, SpiTarget {
  private readonly index: RegisterIndex;
  private readonly protocol: BusProtocol;
  /** Bytes by their place, so that registers at one address are views of the same bits. */
  private readonly cells = new Map<string, number>();
  /** The write-once bits that have had their write. */
  private readonly spent = new Map<RegisterEntry, bigint>();
  private readonly byWireAddress = new Map<number, number>();
  private header: AddressHeader = { address: 0, increments: false, isRead: false, isWrite: false };
  /** Of the present transaction on SPI. */
  private received: number[] = [];

  constructor(
    map: RegisterMap,
    kind: BusKind,
    private readonly drift?: MeasurementDrift,
  ) {
    this.protocol = new BusProtocol(map, kind);
    this.index = new RegisterIndex(map, kind);
    for (const { register, span } of kind === 'spi' ? this.index.entries : [])
      for (let i = 0; i < span; i++)
        this.byWireAddress.set(
          this.protocol.wireAddress(register.address + i),
          register.address + i,
        );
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

  write(bytes: Uint8Array): void {
    const { addressBytes } = this.protocol;
    if (bytes.length < addressBytes) return;
    this.point(bytes);
    bytes.subarray(addressBytes).forEach((byte, position) => this.writeByte(position, byte));
    this.advance(bytes.length - addressBytes);
  }

  read(length: number): Uint8Array {
    const bytes = Uint8Array.from({ length }, (_, position) => this.readByte(position));
    this.advance(length);
    return bytes;
  }

  select(): void {
    this.received = [];
  }

  exchange(byte: number): number {
    const { addressBytes, leadBytes } = this.protocol;
    const position = this.received.push(byte) - 1;
    if (position === addressBytes - 1) this.point(Uint8Array.from(this.received));
    if (position < addressBytes) return 0;
    if (this.header.isRead) return position < leadBytes ? 0 : this.readByte(position - leadBytes);
    if (this.header.isWrite) this.writeByte(position - addressBytes, byte);
    return 0;
  }

  deselect(): void {
    this.received = [];
  }

  private point(bytes: Uint8Array): void {
    this.header = this.protocol.parseHeader(bytes);
    this.header.address = this.byWireAddress.get(this.header.address) ?? this.header.address;
  }

  private advance(count: number): void {
    if (this.header.increments) this.header.address += Math.floor(count / this.protocol.unitBytes);
  }

  private page(): number | undefined {
    const { paging } = this.protocol.chip;
    if (!paging) return undefined;
    const entry = this.index.find(paging.register);
    const value = this.load(entry);
    return Number(paging.field ? rawOf(findField(entry.register, paging.field), value) : value);
  }

  /** The registers that the byte at `position` of a transfer belongs to, and which of their bytes it is. */
  private locate(position: number): { entry: RegisterEntry; byte: number }[] {
    const { unitBytes, increment } = this.protocol;
    const address =
      this.header.address + (this.header.increments ? Math.floor(position / unitBytes) : 0);
    return this.index.at(address, this.page()).flatMap((entry) => {
      const count = byteCount(entry.register);
      const byte = increment.autoIncrement
        ? (address - entry.register.address) * unitBytes + (position % unitBytes)
        : position % count;
      return byte < count ? { entry, byte } : [];
    });
  }

  private readByte(position: number): number {
    const places = this.locate(position).filter(({ entry }) => isReadable(entry.register));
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

  private writeByte(position: number, written: number): void {
    const place = this.locate(position).find(({ entry }) => isWritable(entry.register));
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

  private cellsOf({ register }: RegisterEntry): string[] {
    const { increment, unitBytes } = this.protocol;
    const first = register.address * (increment.autoIncrement ? unitBytes : MAX_REGISTER_BITS / 8);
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

export interface Simulation {
  bus: I2cBus | SpiBus;
  /** The map to open a session with: registers in memory are put behind I2C. */
  map: RegisterMap;
  /** Where it answers on I2C. */
  chip: I2cChip;
  simulated: SimulatedChip;
}

/** A bus with one chip on it, built from any map. */
export function simulate(original: RegisterMap, options: SimulationOptions = {}): Simulation {
  const map = original.chip ? original : behindI2c(original, 32, [DEFAULT_ADDRESS]);
  const { i2c } = map.chip!;
  const { bus: kind = i2c ? 'i2c' : 'spi' } = options;
  const chip = options.chip ?? {
    address: i2c?.addresses[0] ?? DEFAULT_ADDRESS,
    tenBit: i2c?.tenBit ?? false,
  };
  const simulated = new SimulatedChip(map, kind, options.drift);
  const bus =
    kind === 'i2c' ? new SimulatedI2cBus().attach(chip, simulated) : new SimulatedSpiBus(simulated);
  return { bus, map, chip, simulated };
}
