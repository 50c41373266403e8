// A chip that is simulated from its map. A bus chip sits on a simulated I2C or SPI bus, so that its
// transactions are those of the real chip. Memory-mapped registers sit in a simulated address space.
import type { I2cChip } from '../bus/i2c.ts';
import { SimulatedI2cBus, type SimulatedI2cTarget } from '../bus/simulated-i2c.ts';
import { SimulatedSpiBus, type SimulatedSpiTarget } from '../bus/simulated-spi.ts';
import type { RegisterMap } from '../registers/model.ts';
import { BusProtocol, type AddressHeader } from './bus-protocol.ts';
import type { I2cRoute } from './i2c.ts';
import type { PortMemory, MemoryRoute } from './memory.ts';
import type { SpiRoute } from './spi.ts';
import { SimulatedRegisters, type MeasurementDrift } from './simulated-registers.ts';

/** The I2C address of a chip whose map gives none. */
const DEFAULT_ADDRESS = 0x48;

export interface SimulatorRoute {
  kind: 'simulator';
  /** For a chip that has both. The default is I2C. */
  bus?: 'i2c' | 'spi' | undefined;
  /** The default is `simulatedAddress`. */
  chip?: I2cChip | undefined;
  drift?: MeasurementDrift | undefined;
}

export function simulatedAddress({ chip }: RegisterMap): Required<I2cChip> {
  return {
    address: chip?.i2c?.addresses[0] ?? DEFAULT_ADDRESS,
    tenBit: chip?.i2c?.tenBit ?? false,
  };
}

/** Builds the chip's registers, and the route that leads to them. */
export function simulate(
  map: RegisterMap,
  options: Omit<SimulatorRoute, 'kind'> = {},
): { registers: SimulatedRegisters; route: I2cRoute | SpiRoute | MemoryRoute } {
  const { bus: kind = map.chip?.i2c ? 'i2c' : 'spi', chip = simulatedAddress(map) } = options;
  const registers = new SimulatedRegisters(map, kind, options.drift);
  if (!map.chip) return { registers, route: { kind: 'memory', memory: inMemory(registers) } };
  const target = new BusInterface(registers, new BusProtocol(map, kind));
  const route =
    kind === 'i2c'
      ? { kind, bus: new SimulatedI2cBus().attach(chip, target), chip }
      : { kind, bus: new SimulatedSpiBus(target) };
  return { registers, route };
}

function inMemory(registers: SimulatedRegisters): PortMemory {
  return {
    name: 'the simulated memory',
    read: (address, length) =>
      Promise.resolve(registers.read({ address, increments: true }, length)),
    write: (address, bytes) =>
      Promise.resolve(registers.write({ address, increments: true }, bytes)),
  };
}

/** The chip's side of a bus. It keeps the register pointer, which the start of a transaction sets. */
class BusInterface implements SimulatedI2cTarget, SimulatedSpiTarget {
  /** On SPI, the read and write flags may replace bits of an address. This gives them back. */
  private readonly byWireAddress = new Map<number, number>();
  private header: AddressHeader = { address: 0, increments: false, isRead: false, isWrite: false };
  /** The bytes of the current SPI transaction. */
  private received: number[] = [];

  constructor(
    private readonly registers: SimulatedRegisters,
    private readonly protocol: BusProtocol,
  ) {
    for (const { register, span } of protocol.kind === 'spi' ? registers.index.entries : [])
      for (let address = register.address; address < register.address + span; address++)
        this.byWireAddress.set(protocol.wireAddress(address), address);
  }

  write(bytes: Uint8Array): void {
    const { addressBytes } = this.protocol;
    if (bytes.length < addressBytes) return;
    this.point(bytes);
    this.registers.write(this.header, bytes.subarray(addressBytes));
    this.advance(bytes.length - addressBytes);
  }

  read(length: number): Uint8Array {
    const bytes = this.registers.read(this.header, length);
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
    const { header, registers } = this;
    if (header.isRead)
      return position < leadBytes ? 0 : registers.readByte(header, position - leadBytes);
    if (header.isWrite) registers.writeByte(header, position - addressBytes, byte);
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
}
