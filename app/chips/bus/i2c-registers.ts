import { checkRange } from './errors.ts';

export const MAX_REGISTER_ADDRESS_BYTES = 4;

/** A register's address as it is sent: 1 to 4 bytes. */
export function registerAddress(
  address: number,
  byteCount: number,
  order: 'big' | 'little' = 'big',
): Uint8Array {
  checkRange('The size of a register address', byteCount, 1, MAX_REGISTER_ADDRESS_BYTES);
  checkRange(`A register address of ${byteCount * 8} bits`, address, 0, 2 ** (byteCount * 8) - 1);
  const bytes = new Uint8Array(byteCount);
  for (let i = 0; i < byteCount; i++) {
    bytes[order === 'big' ? byteCount - 1 - i : i] = address >>> (8 * i);
  }
  return bytes;
}
