import type { Address } from '../../base/address.ts';
import { Reader } from '../../base/reader.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { EM_ARM, isExecutable, isLoaded, SHN_XINDEX, type ElfFile } from './elf-file.ts';
import type { AddressRange } from './range-index.ts';

export const STB_LOCAL = 0;
export const STB_WEAK = 2;
const STT_NOTYPE = 0;
const STT_OBJECT = 1;
const STT_FUNC = 2;
const STT_GNU_IFUNC = 10;
const [DOLLAR, DOT, LOWER_D] = [0x24, 0x2e, 0x64];

/**
 * A label is a symbol without a type in a code section. If several symbols share an address, the
 * highest kind decides what is there.
 */
export const KIND = { dataLabel: 0, codeLabel: 1, object: 2, function: 3 } as const;

export interface SymbolEntry extends AddressRange {
  kind: number;
  binding: number;
  nameOffset: number;
  sectionEnd: Address;
}

/** The symbols that name something in the target's memory, in order of address. */
export function readEntries(elf: ElfFile, table: Uint8Array, names: Uint8Array): SymbolEntry[] {
  // Every command that looks up an address waits for this loop, so it reads the fields directly.
  const view = new DataView(table.buffer, table.byteOffset, table.length);
  const wide = new Reader(table, 'The symbol table', elf.littleEndian);
  const { littleEndian, sections } = elf;
  const is64 = elf.wordSize === 8;
  const [entrySize, infoAt] = is64 ? [24, 4] : [16, 12];
  const hasThumbBit = elf.machine === EM_ARM;
  const holdsCode = sections.map(isExecutable);
  const entries: SymbolEntry[] = [];
  /** Mapping symbols: twice the address, plus one where data begins. */
  const marks: number[] = [];
  for (let at = 0; at + entrySize <= table.length; at += entrySize) {
    const nameOffset = view.getUint32(at, littleEndian);
    const initial = names[nameOffset];
    const info = table[at + infoAt]!;
    const type = info & 15;
    let sectionIndex = view.getUint16(at + infoAt + 2, littleEndian);
    if (sectionIndex === 0 || !initial) continue;
    wide.offset = at + 8;
    let start = is64 ? wide.i64() : view.getUint32(at + 4, littleEndian);
    const size = is64 ? Math.max(0, wide.i64()) : view.getUint32(at + 8, littleEndian);
    if (sectionIndex === SHN_XINDEX) sectionIndex = elf.loadedSectionAt(start)?.index ?? 0;
    let kind: number = KIND.codeLabel;
    if (type === STT_FUNC || type === STT_GNU_IFUNC) kind = KIND.function;
    else if (type === STT_OBJECT) kind = KIND.object;
    // GCC for Arm gives some zeroed statics a size and no type.
    else if (type === STT_NOTYPE && size > 0 && !holdsCode[sectionIndex]) kind = KIND.object;
    else if (type !== STT_NOTYPE || !holdsCode[sectionIndex] || initial === DOT) continue;
    else if (initial === DOLLAR) {
      marks.push(2 * start + (names[nameOffset + 1] === LOWER_D ? 1 : 0));
      continue;
    }
    const section = sections[sectionIndex];
    // Token entries, for one, have addresses of their own in a section that is never loaded.
    if (section && !isLoaded(section)) continue;
    if (hasThumbBit && kind !== KIND.object) start -= start % 2;
    const sectionEnd = section ? section.address + section.size : start;
    if (kind === KIND.codeLabel && (start < section!.address || start >= sectionEnd)) continue;
    entries.push({ start, end: start + size, kind, binding: info >> 4, nameOffset, sectionEnd });
  }
  markDataLabels(
    entries.filter(({ kind }) => kind === KIND.codeLabel),
    marks,
  );
  return entries.sort((a, b) => a.start - b.start);
}

function markDataLabels(labels: SymbolEntry[], unsortedMarks: number[]): void {
  if (labels.length === 0) return;
  const marks = Float64Array.from(unsortedMarks).sort();
  for (const label of labels) {
    const last = lastAtOrBefore(marks, 2 * label.start + 1, Number);
    // An empty run of data may be marked at the address where code begins.
    const isData = last >= 0 && marks[last]! % 2 !== 0 && marks[last - 1] !== marks[last]! - 1;
    if (isData) label.kind = KIND.dataLabel;
  }
}
