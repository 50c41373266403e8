import { concatBytes } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import type { I2cBus, I2cChip } from '../bus/i2c.ts';
import type { SpiBus } from '../bus/spi.ts';
import { planBlocks, type ReadBlock } from './blocks.ts';
import { composeWrite, keptMask, parseEdit } from './compose-write.ts';
import { rawOf } from './decode.ts';
import { toBits, type Bits, type BitField, type RegisterMap } from './model.ts';
import { BusProtocol, type PortRequest } from './protocol.ts';
import type { Target } from './raw-access.ts';
import { findField, RegisterIndex, type RegisterEntry } from './register-index.ts';
import {
  afterRead,
  byteCount,
  ones,
  unreadableMask,
  valueFromBytes,
  valueToBytes,
} from './rules.ts';

export interface RegisterReading {
  /** Its path in the map. */
  register: string;
  value: Bits;
  /** When it was read, in milliseconds since 1970. */
  time: number;
}

export interface PreparedRead extends ReadBlock {
  request: PortRequest;
}

/** The page that one operation has found or selected. No page is trusted beyond an operation. */
export interface PageState {
  page?: number;
  /** Of the select register, if it was read. */
  found?: bigint;
}

/** Moves register values over a bus. `ChipSession` decides what may be moved, and when. */
export class ChipLink implements Target {
  readonly index: RegisterIndex;
  readonly protocol: BusProtocol;
  /** The best knowledge of bits that cannot be read at will. */
  readonly remembered = new Map<RegisterEntry, bigint>();
  readonly selector: { entry: RegisterEntry; field: BitField | undefined } | undefined;

  constructor(
    readonly bus: I2cBus | SpiBus,
    map: RegisterMap,
    readonly chip: I2cChip,
  ) {
    this.protocol = new BusProtocol(map, bus.kind);
    this.index = new RegisterIndex(map, bus.kind);
    const { paging } = this.protocol.chip;
    if (!paging) return;
    const entry = this.index.find(paging.register);
    this.selector = {
      entry,
      field: paging.field ? findField(entry.register, paging.field) : undefined,
    };
  }

  /** Gives all that was received. */
  send(request: PortRequest): Promise<Uint8Array> {
    const { bus } = this;
    if (request.kind === 'i2c' && bus.kind === 'i2c')
      return bus.transfer(request.chip, request.messages);
    if (request.kind === 'spi' && bus.kind === 'spi')
      return bus
        .transfer(request.segments, { holdSelect: request.holdSelect ?? false })
        .then((parts) => (parts.length === 1 ? parts[0]! : concatBytes(parts)));
    return Promise.reject(this.wrongBus(request));
  }

  wrongBus({ kind }: PortRequest): SnoutError {
    return new SnoutError(
      'INVALID_ARGUMENT',
      `This is a transaction for ${kind.toUpperCase()}, which ${this.bus.name} is not.`,
    );
  }

  prepare(entries: readonly RegisterEntry[]): PreparedRead[] {
    const { bus, protocol, chip } = this;
    const most =
      bus.kind === 'i2c'
        ? bus.capabilities.maxReadBytes
        : bus.capabilities.maxTransferBytes - protocol.leadBytes;
    return planBlocks(entries, protocol, most).map((block) => ({
      ...block,
      request: protocol.read(chip, block.address, block.span, block.length),
    }));
  }

  /** Takes the registers out of what a read received. */
  absorb({ parts }: ReadBlock, received: Uint8Array): RegisterReading[] {
    const time = Date.now();
    return parts.map(({ entry, offset }) => {
      const { path, register, byteOrder, hazard } = entry;
      let value = valueFromBytes(
        received,
        this.protocol.leadBytes + offset,
        byteCount(register),
        byteOrder,
      );
      if (register.size % 8 !== 0) value &= ones(register.size);
      if (hazard) this.remember(entry, afterRead(register, value), 'read');
      return { register: path, value: toBits(value), time };
    });
  }

  /** On the page that the chip is on. */
  async read(entry: RegisterEntry): Promise<RegisterReading> {
    const [block] = this.prepare([entry]);
    return this.absorb(block!, await this.send(block!.request))[0]!;
  }

  writeRequest({ register, span, byteOrder }: RegisterEntry, value: bigint): PortRequest {
    return this.protocol.write(
      this.chip,
      register.address,
      span,
      valueToBytes(value, byteCount(register), byteOrder),
    );
  }

  /** On the page that the chip is on. */
  async write(entry: RegisterEntry, value: bigint): Promise<void> {
    // After a failure, nobody knows whether the chip took the value.
    this.remembered.delete(entry);
    await this.send(this.writeRequest(entry, value));
    this.remember(entry, value, 'written');
  }

  /** Learns the page, unless it is known or its register must not be read. */
  async findPage(state: PageState): Promise<void> {
    const { entry, field } = this.requireSelector();
    if (state.page !== undefined || entry.hazard) return;
    state.found = BigInt((await this.read(entry)).value);
    state.page = Number(field ? rawOf(field, state.found) : state.found);
  }

  /** The select register's value for `page`, its other bits undisturbed. */
  async selectValue(page: number, state: PageState): Promise<bigint> {
    const { entry, field } = this.requireSelector();
    const { register } = entry;
    const value = toBits(page);
    const change = parseEdit(register, field ? { fields: { [field.name]: value } } : { value });
    if (keptMask(register, change) !== 0n) await this.findPage(state);
    return composeWrite(register, change, {
      read: state.found,
      remembered: this.remembered.get(entry),
    }).value;
  }

  async selectPage(page: number, state: PageState): Promise<void> {
    const value = await this.selectValue(page, state);
    delete state.page;
    await this.write(this.requireSelector().entry, value);
    state.page = page;
  }

  private requireSelector(): NonNullable<ChipLink['selector']> {
    if (this.selector) return this.selector;
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `The map of ${this.index.map.name} has pages, but no register that selects them.`,
    );
  }

  private remember(entry: RegisterEntry, value: bigint, how: 'read' | 'written'): void {
    const blind = how === 'read' ? unreadableMask(entry.register) : 0n;
    const before = this.remembered.get(entry) ?? BigInt(entry.register.resetValue ?? 0);
    this.remembered.set(entry, (value & ~blind) | (before & blind));
  }
}
