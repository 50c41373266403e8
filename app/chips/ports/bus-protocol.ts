// What I2C and SPI chips have in common: a transaction begins with a register's address, which
// may hold flags for reading, writing and auto-increment.
import { SnoutError } from '../../base/error.ts';
import { registerAddress } from '../bus/i2c-registers.ts';
import type { AddressIncrement, ChipProtocol, RegisterMap } from '../registers/model.ts';
import { valueFromBytes } from '../registers/rules.ts';
import type { RawAccess, RegisterRange } from './port.ts';

/** What the first bytes of a transaction ask for. */
export interface AddressHeader {
  address: number;
  /** Whether it goes on to the following addresses. */
  increments: boolean;
  /** These two have a meaning only on SPI. */
  isRead: boolean;
  isWrite: boolean;
}

/** For raw transactions with a chip that has no map. */
export const NO_MAP: RegisterMap = {
  format: 'yaml',
  name: 'This chip',
  chip: {
    addressBits: 8,
    dataBits: 8,
    byteOrder: 'big',
    i2c: { addresses: [], autoIncrement: false, incrementFlag: 0 },
    spi: {
      mode: 0,
      readFlag: 0,
      writeFlag: 0,
      dummyBytes: 0,
      autoIncrement: false,
      incrementFlag: 0,
    },
  },
  peripherals: [],
  problems: [],
};

/** An SVD can describe an I2C chip, but cannot say how wide its addresses are. This adds that. */
export function asI2cChip(map: RegisterMap, addressBits: number): RegisterMap {
  const i2c = { addresses: [], autoIncrement: true, incrementFlag: 0 };
  return { ...map, chip: { addressBits, dataBits: 8, byteOrder: map.byteOrder ?? 'little', i2c } };
}

export class BusProtocol {
  private readonly chip: ChipProtocol;
  readonly increment: AddressIncrement;
  readonly addressBytes: number;
  /** The number of bytes that one address holds. */
  readonly unitBytes: number;
  /** The number of bytes that a read receives before the data. */
  readonly leadBytes: number;

  constructor(
    map: RegisterMap,
    readonly kind: 'i2c' | 'spi',
  ) {
    const increment = map.chip?.[kind];
    if (!map.chip || !increment) {
      const cause = map.chip ? `its map has no ${kind} section` : 'its registers are in memory';
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${map.name} cannot be reached over ${kind.toUpperCase()}: ${cause}.`,
      );
    }
    this.chip = map.chip;
    this.increment = increment;
    this.addressBytes = Math.ceil(map.chip.addressBits / 8);
    this.unitBytes = Math.ceil(map.chip.dataBits / 8);
    this.leadBytes = kind === 'spi' ? this.addressBytes + map.chip.spi!.dummyBytes : 0;
  }

  /** Describes a transaction that sends these bytes. It is a read if it has a `readLength`. */
  accessOf(sent: Uint8Array, readLength?: number): RawAccess | undefined {
    const { addressBytes, leadBytes, unitBytes } = this;
    if (sent.length < addressBytes) return undefined;
    const { address, increments } = this.parseHeader(sent);
    const data = sent.subarray(readLength === undefined ? addressBytes : sent.length);
    const span = increments ? Math.max(1, Math.ceil((readLength ?? data.length) / unitBytes)) : 1;
    return { kind: readLength === undefined ? 'write' : 'read', address, span, data, leadBytes };
  }

  /** `bytes` must hold at least a whole address. */
  parseHeader(bytes: Uint8Array): AddressHeader {
    const { autoIncrement, incrementFlag } = this.increment;
    const {
      readFlag = 0,
      writeFlag = 0,
      addressShift = 0,
    } = this.kind === 'spi' ? this.chip.spi! : {};
    const word = Number(
      valueFromBytes(bytes, 0, this.addressBytes, this.chip.addressByteOrder ?? 'big'),
    );
    const direction = (word & (readFlag | writeFlag)) >>> 0;
    return {
      address: (word & ~(readFlag | writeFlag | incrementFlag)) >>> addressShift,
      increments: autoIncrement && (word & incrementFlag) >>> 0 === incrementFlag,
      isRead: direction === readFlag && readFlag !== writeFlag,
      isWrite: direction === writeFlag,
    };
  }

  /** The address as the chip sees it, without any bits that the flags replace. */
  wireAddress(address: number): number {
    return this.parseHeader(this.header({ address, span: 1 }, 'readFlag')).address;
  }

  /** The bytes that begin a read or a write of this range. */
  header(
    { address, span }: Omit<RegisterRange, 'length'>,
    flag: 'readFlag' | 'writeFlag',
  ): Uint8Array {
    const { addressByteOrder, spi } = this.chip;
    const { incrementFlag } = this.increment;
    // Refuses an address that is too wide, before the operators below would cut it short.
    registerAddress(address, this.addressBytes);
    let word = address;
    if (spi && this.kind === 'spi')
      word = ((address << (spi.addressShift ?? 0)) & ~(spi.readFlag | spi.writeFlag)) | spi[flag];
    if (span > 1) word |= incrementFlag;
    return registerAddress(word >>> 0, this.addressBytes, addressByteOrder);
  }
}
