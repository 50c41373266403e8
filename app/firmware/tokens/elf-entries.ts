import { decodeUtf8, isUtf8 } from '../../base/bytes.ts';
import { Reader } from '../../base/reader.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import { cleanDomain, tokenText, type TokenEntry } from './database.ts';

const ENTRY_SECTION = /^[\w.]*\.pw_tokenizer\.entries(\.[_0-9]+)?$/;
const ENTRY_MAGIC = 0xbaa98dee;
const ENTRY_HEADER_BYTES = 16;

/** Reports a string that is not UTF-8, which an entry can hold only with U+FFFD in it. */
export function entryText(
  bytes: Uint8Array,
  token: number,
  report?: (problem: string) => void,
): string {
  const text = decodeUtf8(bytes);
  if (report && text.includes('\ufffd') && !isUtf8(bytes)) {
    report(`The string of token ${tokenText(token)} is not UTF-8; it is read as "${text}".`);
  }
  return text;
}

function takeTerminated(reader: Reader, size: number, what: string): Uint8Array {
  const bytes = reader.take(size);
  if (bytes.at(-1) !== 0) throw reader.damage(`a ${what} lacks its final NUL`);
  return bytes.subarray(0, -1);
}

/** The tokenized strings of an executable or an object file. */
export function readElfTokens(elf: ElfFile, report?: (problem: string) => void): TokenEntry[] {
  const entries: TokenEntry[] = [];
  for (const section of elf.sections) {
    if (!ENTRY_SECTION.test(section.name)) continue;
    const data = elf.data(section);
    // Entries are little-endian, unless a big-endian compiler laid them out.
    const reader = new Reader(data, section.name, elf.littleEndian || data[0] !== 0xba);
    while (reader.remaining >= ENTRY_HEADER_BYTES) {
      const magic = reader.u32();
      if (magic !== ENTRY_MAGIC) {
        const cause = `a token entry starts with 0x${tokenText(magic)}, not 0xbaa98dee`;
        throw reader.damage(cause, reader.offset - 4);
      }
      const token = reader.u32();
      const domainSize = reader.u32();
      const textSize = reader.u32();
      const domain = cleanDomain(decodeUtf8(takeTerminated(reader, domainSize, 'domain')));
      const text = entryText(takeTerminated(reader, textSize, 'string'), token, report);
      entries.push({ domain, token, text, removed: null });
    }
  }
  return entries;
}
