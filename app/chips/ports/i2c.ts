import { concatBytes } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import {
  checkI2cTransfer,
  formatChip,
  type I2cBus,
  type I2cChip,
  type I2cMessage,
} from '../bus/i2c.ts';
import { recordI2c, TransactionHistory } from '../bus/recording.ts';
import { scanI2c, type ScanEntry, type ScanOptions } from '../bus/scan.ts';
import { countRegisters, type RegisterMap } from '../registers/model.ts';
import { BusProtocol } from './bus-protocol.ts';
import type { I2cRequest, PreparedAccess, RawAccess, RegisterPort, RegisterRange } from './port.ts';

export interface I2cRoute {
  kind: 'i2c';
  bus: I2cBus;
  /** The default is the map's first address. */
  chip?: I2cChip | undefined;
}

/** A chip on I2C. A read writes the register's address, and goes on after a repeated start. */
export class I2cPort implements RegisterPort<I2cRequest> {
  readonly kind = 'i2c';
  readonly name: string;
  readonly busName: string;
  readonly maxBlockBytes: number;
  readonly history = new TransactionHistory();
  private readonly bus: I2cBus;
  private readonly chip: I2cChip;
  private readonly protocol: BusProtocol;

  constructor(map: RegisterMap, { bus, chip }: I2cRoute) {
    this.protocol = new BusProtocol(map, 'i2c');
    const { addresses, tenBit = false, autoIncrement } = map.chip!.i2c!;
    if (!chip && addresses.length === 0 && countRegisters(map) > 0)
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `The map of ${map.name} has no I2C address. Give one.`,
      );
    this.chip = chip ?? { address: addresses[0] ?? 0, tenBit };
    this.bus = recordI2c(bus, this.history.add);
    this.busName = bus.name;
    this.name = `${formatChip(this.chip)} on ${bus.name}`;
    this.maxBlockBytes = autoIncrement ? bus.capabilities.maxReadBytes : 0;
  }

  prepareRead(range: RegisterRange): PreparedAccess<Uint8Array> {
    return this.prepare([
      { kind: 'write', bytes: this.protocol.header(range, 'readFlag') },
      { kind: 'read', length: range.length },
    ]);
  }

  prepareWrite(range: RegisterRange, bytes: Uint8Array): PreparedAccess<unknown> {
    const header = this.protocol.header(range, 'writeFlag');
    return this.prepare([{ kind: 'write', bytes: concatBytes([header, bytes]) }]);
  }

  check({ chip, messages }: I2cRequest): void {
    checkI2cTransfer(this.bus, chip, messages);
  }

  interpret({ chip, messages }: I2cRequest): RawAccess | undefined {
    const [first, second, ...more] = messages;
    if (formatChip(chip) !== formatChip(this.chip) || first?.kind !== 'write') return undefined;
    if (!second) return this.protocol.accessOf(first.bytes);
    const isAddressOnly = first.bytes.length === this.protocol.addressBytes;
    const isRead = isAddressOnly && second.kind === 'read' && !second.noStart && more.length === 0;
    return isRead ? this.protocol.accessOf(first.bytes, second.length) : undefined;
  }

  send({ chip, messages }: I2cRequest): Promise<Uint8Array> {
    return this.bus.transfer(chip, messages);
  }

  scan(options?: ScanOptions): Promise<ScanEntry[]> {
    return scanI2c(this.bus, options);
  }

  close(): Promise<void> {
    return this.bus.close();
  }

  private prepare(messages: I2cMessage[]): PreparedAccess<Uint8Array> {
    const request: I2cRequest = { kind: 'i2c', chip: this.chip, messages };
    return { request, send: () => this.send(request) };
  }
}
