import { concatBytes } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { recordSpi, TransactionHistory } from '../bus/recording.ts';
import { checkSpiTransfer, type SpiBus, type SpiSettings } from '../bus/spi.ts';
import { countRegisters, type RegisterMap } from '../registers/model.ts';
import { BusProtocol } from './bus-protocol.ts';
import type { PreparedAccess, RawAccess, RegisterPort, RegisterRange, SpiRequest } from './port.ts';

export interface SpiRoute {
  kind: 'spi';
  bus: SpiBus;
  /** These take the place of the map's settings. */
  settings?: Partial<SpiSettings> | undefined;
}

/** A chip on SPI. Each access is one transfer, which begins with the register's address. */
export class SpiPort implements RegisterPort<SpiRequest> {
  readonly kind = 'spi';
  readonly name: string;
  readonly busName: string;
  readonly maxBlockBytes: number;
  readonly history = new TransactionHistory();
  private readonly bus: SpiBus;

  private constructor(
    bus: SpiBus,
    private readonly protocol: BusProtocol,
  ) {
    this.bus = recordSpi(bus, this.history.add);
    this.name = this.busName = bus.name;
    const { increment, leadBytes } = protocol;
    this.maxBlockBytes = increment.autoIncrement
      ? bus.capabilities.maxTransferBytes - leadBytes
      : 0;
  }

  /** Sets the bus to the mode, bit order and clock limit that the map gives. */
  static async open(map: RegisterMap, { bus, settings }: SpiRoute): Promise<SpiPort> {
    const port = new SpiPort(bus, new BusProtocol(map, 'spi'));
    const { mode, lsbFirst = false, maxSpeedHz = Infinity } = map.chip!.spi!;
    const speedHz = Math.min(bus.settings.speedHz, maxSpeedHz);
    const fromMap = countRegisters(map) > 0 && { mode, lsbFirst, bitsPerWord: 8, speedHz };
    await bus.configure({ ...fromMap, ...settings });
    return port;
  }

  prepareRead(range: RegisterRange): PreparedAccess<Uint8Array> {
    const { leadBytes } = this.protocol;
    const bytes = new Uint8Array(leadBytes + range.length);
    bytes.set(this.protocol.header(range, 'readFlag'));
    const request: SpiRequest = { kind: 'spi', segments: [bytes] };
    return { request, send: async () => (await this.send(request)).subarray(leadBytes) };
  }

  prepareWrite(range: RegisterRange, bytes: Uint8Array): PreparedAccess<unknown> {
    const header = this.protocol.header(range, 'writeFlag');
    const request: SpiRequest = { kind: 'spi', segments: [concatBytes([header, bytes])] };
    return { request, send: () => this.send(request) };
  }

  check({ segments }: SpiRequest): void {
    const lengths = segments.map(({ length }) => length);
    checkSpiTransfer(this.bus, lengths);
  }

  interpret({ segments, holdSelect }: SpiRequest): RawAccess | undefined {
    const { protocol } = this;
    const sent = concatBytes(segments);
    if (holdSelect || sent.length < protocol.addressBytes) return undefined;
    return protocol.parseHeader(sent).isRead
      ? protocol.accessOf(sent, Math.max(0, sent.length - protocol.leadBytes))
      : protocol.accessOf(sent);
  }

  async send({ segments, holdSelect = false }: SpiRequest): Promise<Uint8Array> {
    return concatBytes(await this.bus.transfer(segments, { holdSelect }));
  }

  scan(): never {
    throw new SnoutError('INVALID_ARGUMENT', 'An SPI bus has no addresses to scan.');
  }

  close(): Promise<void> {
    return this.bus.close();
  }
}
