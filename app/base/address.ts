/**
 * A target address. A 64-bit one is held as a signed number, which is exact for the lowest and the
 * highest 2^53 addresses: all that real programs use.
 */
export type Address = number;

export function addressFromBigInt(value: bigint): Address {
  return Number(BigInt.asIntN(64, value));
}

/** `0x` and lower-case digits, padded to `digits`. */
export function hex(value: Address, digits = 0): string {
  const unsigned = value < 0 ? BigInt.asUintN(64, BigInt(value)) : value;
  return `0x${unsigned.toString(16).padStart(digits, '0')}`;
}

export const MAX_SEVEN_BIT_ADDRESS = 0x7f;
