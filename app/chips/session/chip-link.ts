import { SnoutError } from '../../base/error.ts';
import type { PreparedAccess, RegisterPort, RegisterRange } from '../ports/port.ts';
import { composeWrite, keptMask, parseEdit } from '../registers/compose-write.ts';
import { rawOf } from '../registers/decode.ts';
import { toBits, type BitField, type Bits } from '../registers/model.ts';
import { findField, type RegisterEntry, type RegisterIndex } from '../registers/register-index.ts';
import {
  afterRead,
  byteCount,
  ones,
  unreadableMask,
  valueFromBytes,
  valueToBytes,
} from '../registers/rules.ts';
import { planBlocks, type ReadBlock } from './blocks.ts';

export interface RegisterReading {
  /** Its path in the map. */
  register: string;
  value: Bits;
  /** When it was read, in milliseconds since 1970. */
  time: number;
}

export type PreparedRead = ReadBlock & PreparedAccess<Uint8Array>;

/** The page that one operation has found or selected. The next operation checks it again. */
export interface PageState {
  page?: number;
  /** The value of the page select register, if it was read. */
  found?: bigint;
}

export function rangeOf({ register, span }: RegisterEntry): RegisterRange {
  return { address: register.address, span, length: byteCount(register) };
}

/** Turns register values into a port's bytes and back. `ChipSession` decides what may be sent. */
export class ChipLink {
  /** The last known values of registers that are not safe to read whenever Snout likes. */
  readonly remembered = new Map<RegisterEntry, bigint>();
  readonly selector: { entry: RegisterEntry; field: BitField | undefined } | undefined;

  constructor(
    readonly port: RegisterPort,
    readonly index: RegisterIndex,
  ) {
    const paging = index.map.chip?.paging;
    if (!paging) return;
    const entry = this.index.find(paging.register);
    this.selector = {
      entry,
      field: paging.field ? findField(entry.register, paging.field) : undefined,
    };
  }

  prepare(entries: readonly RegisterEntry[]): PreparedRead[] {
    const blocks = planBlocks(entries, this.index.unitBytes, this.port.maxBlockBytes);
    return blocks.map((block) => ({ ...block, ...this.port.prepareRead(block) }));
  }

  /** Splits the bytes of a block into the values of its registers. */
  readingsOf({ parts }: ReadBlock, received: Uint8Array): RegisterReading[] {
    const time = Date.now();
    return parts.map(({ entry, offset }) => {
      const { path, register, byteOrder, hazard } = entry;
      let value = valueFromBytes(received, offset, byteCount(register), byteOrder);
      if (register.size % 8 !== 0) value &= ones(register.size);
      if (hazard) this.remember(entry, afterRead(register, value), 'read');
      return { register: path, value: toBits(value), time };
    });
  }

  /** This does not select the register's page. */
  async read(entry: RegisterEntry): Promise<RegisterReading> {
    const [block] = this.prepare([entry]);
    return this.readingsOf(block!, await block!.send())[0]!;
  }

  prepareWrite(entry: RegisterEntry, value: bigint): PreparedAccess<unknown> {
    const range = rangeOf(entry);
    return this.port.prepareWrite(range, valueToBytes(value, range.length, entry.byteOrder));
  }

  /** This does not select the register's page. */
  async write(entry: RegisterEntry, value: bigint): Promise<void> {
    // After a failure, nobody knows whether the chip took the value.
    this.remembered.delete(entry);
    await this.prepareWrite(entry, value).send();
    this.remember(entry, value, 'written');
  }

  /** Reads the current page, unless it is known already or the select register is not safe to read. */
  async findPage(state: PageState): Promise<void> {
    const { entry, field } = this.requireSelector();
    if (state.page !== undefined || entry.hazard) return;
    state.found = BigInt((await this.read(entry)).value);
    state.page = Number(field ? rawOf(field, state.found) : state.found);
  }

  /** The value that selects `page` and leaves the other bits of the select register unchanged. */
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
