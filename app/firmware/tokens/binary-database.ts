import { SnoutError } from '../../base/error.ts';
import { Reader } from '../../base/reader.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import type { DatabaseContents } from './csv-database.ts';
import { TokenDatabase, tokenText, type TokenEntry } from './database.ts';
import { isoDate } from './dates.ts';
import { entryText } from './elf-entries.ts';

export const BINARY_MAGIC = 'TOKENS\0\0';
const RECORD_BYTES = 8;

export function readBinaryDatabase(bytes: Uint8Array): DatabaseContents {
  const reader = new Reader(bytes, 'The binary token database', true, BINARY_MAGIC.length);
  const count = reader.u32();
  reader.skip(4);
  const records = reader.cut(count * RECORD_BYTES);
  const problems: string[] = [];
  const entries = Array.from({ length: count }, (): TokenEntry => {
    const token = records.u32();
    const day = records.u8();
    const month = records.u8();
    const removed = isoDate(records.u16(), month, day);
    const stored = bytes.subarray(reader.skipString(), reader.offset - 1);
    const text = entryText(stored, token, (problem) => problems.push(problem));
    return { domain: '', token, text, removed };
  });
  return { entries, problems };
}

/** The format has no domains, so entries that differ only in theirs become one. */
export function writeBinaryDatabase(entries: TokenEntry[]): Uint8Array {
  const merged = new TokenDatabase(entries.map((entry) => ({ ...entry, domain: '' }))).entries();
  const out = new ByteBuffer();
  const writeWord = (word: number): void => {
    for (let shift = 0; shift < 32; shift += 8) out.push(word >>> shift);
  };
  out.appendAscii(BINARY_MAGIC);
  writeWord(merged.length);
  writeWord(0);
  for (const { token, removed } of merged) {
    const [year = 0xffff, month = 0xff, day = 0xff] = removed?.split('-').map(Number) ?? [];
    writeWord(token);
    writeWord(day | (month << 8) | (year << 16));
  }
  for (const { token, text } of merged) {
    if (text.includes('\0')) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `The string of token ${tokenText(token)} holds a NUL, which a binary database cannot. Write CSV, or exclude it.`,
      );
    }
    out.appendUtf8(`${text}\0`);
  }
  return out.contents();
}
