import { hex } from '../../base/address.ts';
import { decodeUtf8 } from '../../base/bytes.ts';
import { unlessDamaged } from '../../base/error.ts';
import { isLoaded } from '../../firmware/elf/elf-file.ts';
import { processorOf, type MachineDescription } from '../../firmware/elf/processor.ts';
import { SymbolTable } from '../../firmware/elf/symbols.ts';
import type { Detail } from '../../firmware/firmware.ts';
import { readElfTokens } from '../../firmware/tokens/elf-entries.ts';
import { plural } from '../../base/text.ts';
import type { Build, SectionContent, Totals } from './build.ts';
import { Image, type ImageOptions } from './image.ts';

const MAX_COMPILERS = 20;
const FILE_TYPES = ['none', 'object', 'executable', 'shared object or PIE', 'core dump'];
const SEGMENT_TYPES: Record<number, string> = {
  0: 'NULL',
  1: 'LOAD',
  2: 'DYNAMIC',
  3: 'INTERP',
  4: 'NOTE',
  6: 'PHDR',
  7: 'TLS',
  0x6474e550: 'EH_FRAME',
  0x6474e551: 'STACK',
  0x6474e552: 'RELRO',
  0x6474e553: 'PROPERTY',
  0x70000001: 'EXIDX',
  0x70000003: 'ATTRIBUTES',
};
const DETAILS: Record<Detail, string> = {
  lines: 'with debug information',
  functions: 'without debug information',
  stripped: 'stripped',
};

export interface ElfInfo extends MachineDescription, Totals {
  file: string;
  fileSize: number;
  type: string;
  bits: number;
  littleEndian: boolean;
  entry: string | null;
  entrySymbol: string | null;
  buildId: string | null;
  detail: Detail;
  symbolCount: number;
  /** Null if the token section is damaged. */
  tokenCount: number | null;
  compilers: string[];
  image: { start: string | null; size: number; warnings: string[] };
  sections: {
    name: string;
    content: SectionContent | null;
    /** Null if it is not on the target. */
    address: string | null;
    /** Null if it is not in the image. */
    loadAddress: string | null;
    size: number;
    alignment: number;
    offset: number;
  }[];
  segments: {
    type: string;
    flags: string;
    address: string;
    loadAddress: string;
    fileSize: number;
    size: number;
    alignment: number;
    offset: number;
  }[];
  warnings: string[];
}

export function describeBuild(build: Build, imageOptions?: ImageOptions): ElfInfo {
  const { elf, isObject } = build;
  const image = new Image(build, imageOptions);
  const symbolCount = build.symbols().length;
  const entrySymbol = isObject ? undefined : new SymbolTable(elf).functionAt(elf.entry)?.name;
  const comment = unlessDamaged(() => decodeUtf8(elf.reader('.comment').bytes)) ?? '';
  const hasDebugInfo = (elf.section('.debug_info')?.size ?? 0) > 0;
  return {
    file: build.name,
    fileSize: elf.bytes.length,
    type: FILE_TYPES[elf.type] ?? `type ${elf.type}`,
    bits: 8 * elf.wordSize,
    littleEndian: elf.littleEndian,
    ...processorOf(elf),
    entry: isObject ? null : hex(elf.entry),
    entrySymbol: entrySymbol === undefined ? null : build.readable(entrySymbol),
    buildId: elf.buildId(),
    detail: hasDebugInfo ? 'lines' : symbolCount > 0 ? 'functions' : 'stripped',
    symbolCount,
    tokenCount: unlessDamaged(() => readElfTokens(elf).length) ?? null,
    compilers: [...new Set(comment.split('\0'))].filter(Boolean).slice(0, MAX_COMPILERS),
    ...build.totals(),
    image: {
      start: image.start === null ? null : hex(image.start),
      size: image.size,
      warnings: image.warnings,
    },
    sections: build.sections.map((section) => ({
      name: section.name,
      content: section.content,
      address: isLoaded(section) ? hex(section.address) : null,
      loadAddress: section.isStored ? hex(section.loadAddress) : null,
      size: section.size,
      alignment: section.alignment,
      offset: section.offset,
    })),
    segments: build.segments.map((segment) => ({
      ...segment,
      type: segmentTypeName(segment.type),
      flags: segmentFlags(segment.flags),
      address: hex(segment.address),
      loadAddress: hex(segment.loadAddress),
    })),
    warnings: build.problems,
  };
}

const segmentTypeName = (type: number): string => SEGMENT_TYPES[type] ?? hex(type);
const segmentFlags = (flags: number): string =>
  [...'rwx'].map((letter, i) => (flags & (4 >> i) ? letter : '-')).join('');

/** The facts as labelled phrases, for a terminal and the window alike. */
export function infoFacts(info: ElfInfo): [label: string, text: string][] {
  const { image, entry, entrySymbol, tokenCount } = info;
  const order = info.littleEndian ? 'little-endian' : 'big-endian';
  const list = (...parts: (string | null)[]): string => parts.filter(Boolean).join(', ');
  return [
    ['Type', list(`${info.bits}-bit ${order} ${info.type}`, plural(info.fileSize, 'byte'))],
    ['Processor', list(info.machine, info.architecture, ...info.abi)],
    ['Entry', entry === null ? 'none' : entrySymbol ? `${entry} (${entrySymbol})` : entry],
    ['Build id', info.buildId ?? 'none'],
    ['Symbols', list(plural(info.symbolCount, 'symbol'), DETAILS[info.detail])],
    ['Tokens', tokenCount === null ? 'damaged' : plural(tokenCount, 'entry', 'entries')],
    ['Built with', info.compilers.join('; ') || 'unknown'],
    ['Size', `text ${info.text}, data ${info.data}, bss ${info.bss}`],
    ['Image', image.start ? `${plural(image.size, 'byte')} from ${image.start}` : 'empty'],
  ];
}
