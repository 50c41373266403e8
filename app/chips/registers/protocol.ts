// The bytes by which a chip's registers are read and written.
import { concatBytes } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { registerAddress } from '../bus/i2c-registers.ts';
import type { I2cChip, I2cMessage } from '../bus/i2c.ts';
import type { ChipProtocol, AddressIncrement, RegisterMap } from './model.ts';
import { valueFromBytes } from './rules.ts';

export type BusKind = 'i2c' | 'spi';

/** One transaction that is yet to be sent. */
export type PortRequest =
  | { kind: 'i2c'; chip: I2cChip; messages: I2cMessage[] }
  | { kind: 'spi'; segments: Uint8Array[]; holdSelect?: boolean };

/** What the first bytes of a transaction ask for. */
export interface AddressHeader {
  address: number;
  /** Whether it goes on to the following addresses. */
  increments: boolean;
  /** On I2C the header does not tell. */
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

/** Registers in memory, as an I2C chip with a byte at each address would have them. */
export function behindI2c(
  map: RegisterMap,
  addressBits: number,
  addresses: number[] = [],
): RegisterMap {
  const i2c = { addresses, autoIncrement: true, incrementFlag: 0 };
  return { ...map, chip: { addressBits, dataBits: 8, byteOrder: map.byteOrder ?? 'little', i2c } };
}

export class BusProtocol {
  readonly chip: ChipProtocol;
  readonly increment: AddressIncrement;
  readonly addressBytes: number;
  /** What one address holds. */
  readonly unitBytes: number;
  /** Of what a read receives, the bytes before the data. */
  readonly leadBytes: number;

  constructor(
    map: RegisterMap,
    readonly kind: BusKind,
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

  /** `span` is the number of addresses that it covers. */
  read(chip: I2cChip, address: number, span: number, length: number): PortRequest {
    const header = this.header(address, span, 'readFlag');
    if (this.kind === 'i2c')
      return {
        kind: 'i2c',
        chip,
        messages: [
          { kind: 'write', bytes: header },
          { kind: 'read', length },
        ],
      };
    const bytes = new Uint8Array(this.leadBytes + length);
    bytes.set(header);
    return { kind: 'spi', segments: [bytes] };
  }

  write(chip: I2cChip, address: number, span: number, data: Uint8Array): PortRequest {
    const bytes = concatBytes([this.header(address, span, 'writeFlag'), data]);
    return this.kind === 'i2c'
      ? { kind: 'i2c', chip, messages: [{ kind: 'write', bytes }] }
      : { kind: 'spi', segments: [bytes] };
  }

  /** `bytes` has at least `addressBytes`. */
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

  /** Where addresses on the wire lose bits to the flags, the address that a header gives back. */
  wireAddress(address: number): number {
    return this.parseHeader(this.header(address, 1, 'readFlag')).address;
  }

  private header(address: number, span: number, flag: 'readFlag' | 'writeFlag'): Uint8Array {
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
