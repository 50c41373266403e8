import type { Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import type { Reader } from '../../base/reader.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { SHT_ARM_EXIDX, type ElfFile } from '../elf/elf-file.ts';
import type { RegisterRule, UnwindRule } from './rules.ts';

const CANNOT_UNWIND = 1;
const SP = 13;
const LR = 14;
const PC = 15;

interface IndexEntry {
  start: Address;
  word: number;
  wordAddress: Address;
}

const relative31 = (word: number, place: Address): Address => (place + ((word << 1) >> 1)) >>> 0;

/** Arm's `.ARM.exidx`. Its rules hold in a function's body, not in its prologue or epilogue. */
export class ExceptionIndex {
  private readonly entries: IndexEntry[] = [];

  constructor(private readonly elf: ElfFile) {
    for (const section of elf.sections) {
      // A linker script may put the index into a section of its own naming and type.
      if (section.type !== SHT_ARM_EXIDX && !section.name.includes('exidx')) continue;
      unlessDamaged(() => {
        const reader = elf.reader(section);
        while (reader.remaining >= 8) {
          const place = section.address + reader.offset;
          const start = (relative31(reader.u32(), place) & ~1) >>> 0;
          this.entries.push({ start, word: reader.u32(), wordAddress: place + 4 });
        }
      });
    }
    this.entries.sort((a, b) => a.start - b.start);
  }

  ruleAt(address: Address): UnwindRule | undefined {
    const entry = this.entries[lastAtOrBefore(this.entries, address, ({ start }) => start)];
    if (!entry || entry.word === CANNOT_UNWIND) return undefined;
    const opcodes = unlessDamaged(() => this.opcodesOf(entry));
    return opcodes && toRule(opcodes);
  }

  private opcodesOf({ word, wordAddress }: IndexEntry): number[] | undefined {
    if (word >>> 31) return bytesOf(word).slice(1);
    const address = relative31(word, wordAddress);
    const section = this.elf.loadedSectionAt(address);
    if (!section) return undefined;
    const table = this.elf.reader(section).at(address - section.address);
    const first = table.u32();
    if (first >>> 24 === 0x80) return bytesOf(first).slice(1);
    // A count of further words follows the compact model's number, or a personality routine.
    const [count, ...opcodes] = first >>> 31 ? bytesOf(first).slice(1) : bytesOf(table.u32());
    return [...opcodes, ...moreOpcodes(table, count!)];
  }
}

function bytesOf(word: number): number[] {
  return [word >>> 24, (word >>> 16) & 0xff, (word >>> 8) & 0xff, word & 0xff];
}

function moreOpcodes(table: Reader, words: number): number[] {
  return Array.from({ length: words }, () => bytesOf(table.u32())).flat();
}

function toRule(opcodes: number[]): UnwindRule | undefined {
  let base = SP;
  let offset = 0;
  const slots = new Map<number, number>();
  const pop = (mask: number): void => {
    for (let register = 0; register < 16; register++) {
      if (!(mask & (1 << register))) continue;
      slots.set(register, offset);
      offset += 4;
    }
  };
  const next = (): number => opcodes.shift() ?? 0;

  while (opcodes.length > 0) {
    const op = next();
    if (op === 0xb0) break;
    if (op < 0x40) offset += op * 4 + 4;
    else if (op < 0x80) offset -= (op & 0x3f) * 4 + 4;
    else if (op < 0x90) {
      const mask = ((op & 0x0f) << 12) | (next() << 4);
      if (mask === 0 || mask & (1 << SP)) return undefined;
      pop(mask);
    } else if (op < 0xa0) {
      // A new base after a pop cannot be told as one rule; code analysis takes those functions.
      if (slots.size > 0) return undefined;
      base = op & 0x0f;
      offset = 0;
    } else if (op < 0xb0) pop((((2 << (op & 7)) - 1) << 4) | (op & 8 ? 1 << LR : 0));
    else if (op === 0xb1) pop(next() & 0x0f);
    else if (op === 0xb2) {
      let value = 0;
      for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 128) {
        byte = next();
        value += (byte & 0x7f) * scale;
      }
      offset += 0x204 + value * 4;
    } else if (op === 0xb3) offset += ((next() & 0x0f) + 1) * 8 + 4;
    else if (op === 0xb4)
      offset += 4; // the return address's authentication code
    else if (op >= 0xb8 && op <= 0xbf) offset += ((op & 7) + 1) * 8 + 4;
    else if (op === 0xc8 || op === 0xc9) offset += ((next() & 0x0f) + 1) * 8;
    else if (op >= 0xd0 && op <= 0xd7) offset += ((op & 7) + 1) * 8;
    else if (op !== 0xb5) return undefined;
  }

  const registers = new Map<number, RegisterRule>();
  for (const [register, slot] of slots)
    registers.set(register, { kind: 'saved', cfaOffset: slot - offset });
  return {
    source: 'exidx',
    cfa: { register: base, offset },
    registers,
    returnRegister: slots.has(PC) ? PC : LR,
  };
}
