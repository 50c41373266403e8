import { hex, type Address } from '../../base/address.ts';

export const ROW_BYTES = 16;
/** Stands for a byte that is not known. */
const UNKNOWN_BYTE = '··';

export const rowStart = (address: Address): Address => Math.floor(address / ROW_BYTES) * ROW_BYTES;

export const byteDigits = (byte: number | null): string =>
  byte === null ? UNKNOWN_BYTE : byte.toString(16).padStart(2, '0');

export const byteCharacter = (byte: number | null): string =>
  byte === null ? ' ' : byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.';

/** Rows that begin at multiples of 16, each with its address, bytes and text. */
export function hexDumpLines(address: Address, bytes: ArrayLike<number | null>): string[] {
  const lines: string[] = [];
  for (let row = rowStart(address); row < address + bytes.length; row += ROW_BYTES) {
    let [digits, text] = ['', ''];
    for (let column = 0; column < ROW_BYTES; column++) {
      const byte = bytes[row + column - address];
      digits += `${column === ROW_BYTES / 2 ? '  ' : ' '}${byte === undefined ? '  ' : byteDigits(byte)}`;
      text += byteCharacter(byte ?? null);
    }
    lines.push(`${hex(row, 8)} ${digits}  |${text}|`);
  }
  return lines;
}
