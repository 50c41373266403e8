// A register map as plain JSON, whichever format it came from. Its parts may be shared between
// registers, so nothing here is changed in place.
import type { Address } from '../../base/address.ts';

export const MAX_REGISTER_BITS = 64;

/** A value of up to 64 bits: `0x` and lower-case digits, which `BigInt` reads exactly. */
export type Bits = string;

export const ACCESSES = [
  'read-only',
  'write-only',
  'read-write',
  'writeOnce',
  'read-writeOnce',
] as const;
export type Access = (typeof ACCESSES)[number];

/** What a read does besides giving the value. `modifyExternal` acts elsewhere, as on a FIFO. */
export const READ_ACTIONS = ['clear', 'set', 'modify', 'modifyExternal'] as const;
export type ReadAction = (typeof READ_ACTIONS)[number];

/** What a write does. `clear` and `set` act whatever is written; `modify` stores the value. */
export const WRITE_ACTIONS = [
  'oneToClear',
  'oneToSet',
  'oneToToggle',
  'zeroToClear',
  'zeroToSet',
  'zeroToToggle',
  'clear',
  'set',
  'modify',
] as const;
export type WriteAction = (typeof WRITE_ACTIONS)[number];

export interface Enumeration {
  name: string;
  description?: string;
  /** The field's value, not shifted. Null stands for every value that has no name of its own. */
  value: Bits | null;
  /** The bits of `value` that may be anything. */
  dontCare?: Bits;
  /** Absent where it holds for both. */
  usage?: 'read' | 'write';
}

export interface BitField {
  name: string;
  description?: string;
  lsb: number;
  width: number;
  /** The field's own access, or else its register's. */
  access: Access;
  readAction?: ReadAction;
  /** The default is its register's. */
  modifiedWriteValues?: WriteAction;
  enumerations?: Enumeration[];
  /** Two's complement. */
  signed?: boolean;
  /** The real value is `raw * scale + offset`, in `unit`. */
  scale?: number;
  offset?: number;
  unit?: string;
  /** The raw values that may be written. */
  writeRange?: { minimum: Bits; maximum: Bits };
  /** Only the enumerated values may be written. */
  writeEnumerated?: boolean;
}

export interface Register {
  /** Unique in its peripheral. Clusters are flattened into it: `CH[0].CTRL`. */
  name: string;
  description?: string;
  /** In memory, the peripheral's base included. On a bus, the register address with no flags. */
  address: Address;
  /** In bits, 1 to 64. On a bus it takes whole bytes. */
  size: number;
  access: Access;
  /** Null where the map does not say. */
  resetValue: Bits | null;
  /** The bits of `resetValue` that are defined; absent where all are. */
  resetMask?: Bits;
  /** A read also has a side effect if any field's has. */
  readAction?: ReadAction;
  modifiedWriteValues?: WriteAction;
  /** Absent where the register is on every page, as the select register is. */
  page?: number;
  /** Present only if it differs from the chip's. */
  byteOrder?: ByteOrder;
  /** The register or group that describes the same address in another way. */
  alternate?: string;
  /** May be empty. */
  fields: BitField[];
}

export interface Peripheral {
  name: string;
  description?: string;
  group?: string;
  /** 0 on a bus. */
  baseAddress: Address;
  /** The peripheral that shares its addresses. */
  alternate?: string;
  registers: Register[];
}

export type ByteOrder = 'big' | 'little';

export interface AddressIncrement {
  /** Whether a longer transfer goes on to the next register. */
  autoIncrement: boolean;
  /** The address bits that turn auto-increment on. It is 0 if the chip needs none. */
  incrementFlag: number;
}

export interface I2cProtocol extends AddressIncrement {
  /** The addresses that the chip can have. The first is the default. */
  addresses: number[];
  tenBit?: boolean;
}

export interface SpiProtocol extends AddressIncrement {
  mode: 0 | 1 | 2 | 3;
  maxSpeedHz?: number;
  lsbFirst?: boolean;
  /** The address bits that mark a read, and a write. Both are cleared before one is set. */
  readFlag: number;
  writeFlag: number;
  /** How far left the address is moved before the flags are set. */
  addressShift?: number;
  /** The number of bytes between the address and the data of a read. */
  dummyBytes: number;
}

export interface Paging {
  /** The name of the register that selects the page. */
  register: string;
  /** Its field that holds the page's number; absent where the whole register does. */
  field?: string;
}

/** How a chip's registers are reached. It has `i2c`, `spi` or both. */
export interface ChipProtocol {
  /** The width of a register address: 8, 16, 24 or 32. */
  addressBits: number;
  /** The default is big. */
  addressByteOrder?: ByteOrder;
  /**
   * What one address holds. With auto-increment, a register of 16 bits spans two addresses where
   * this is 8. Without it, each register has one address, whatever its size.
   */
  dataBits: number;
  /** The byte order of a register's value. */
  byteOrder: ByteOrder;
  i2c?: I2cProtocol;
  spi?: SpiProtocol;
  paging?: Paging;
}

/** An error in a map's file. The rest of the map is still loaded. */
export interface MapProblem {
  /** From 1. */
  line: number | null;
  message: string;
}

export interface RegisterMap {
  format: 'svd' | 'yaml';
  name: string;
  description?: string;
  vendor?: string;
  /** Absent where the registers are in memory. */
  chip?: ChipProtocol;
  /** The byte order of registers in memory. The default is little. */
  byteOrder?: ByteOrder;
  /** A chip on a bus has one, named as the map is. */
  peripherals: Peripheral[];
  problems: MapProblem[];
}

export function toBits(value: bigint | number): Bits {
  return `0x${value.toString(16)}`;
}

export function countRegisters({ peripherals }: RegisterMap): number {
  return peripherals.reduce((count, { registers }) => count + registers.length, 0);
}
