// Writes small 32-bit ELF files with DWARF 5 by hand, for what no compiler at hand produces.
import { AT, FORM } from '../../app/firmware/dwarf/constants.ts';
import { ElfFile, EM_RISCV } from '../../app/firmware/elf/elf-file.ts';

export const COMPILE_UNIT = 0x11;
export const LEXICAL_BLOCK = 0x0b;

export const u16 = (value) => [value & 255, (value >> 8) & 255];
export const u32 = (value) => [...u16(value), ...u16(value >>> 16)];
export const text = (value) => [...Buffer.from(value), 0];
export const uleb = (value) =>
  value < 128 ? [value] : [(value & 127) | 128, ...uleb(value >>> 7)];
const sized = (bytes) => u32(bytes.length).concat(bytes);

export const named = (name) => [AT.name, FORM.string, text(name)];
export const spanning = (start, size) => [
  [AT.lowPc, FORM.addr, u32(start)],
  [AT.highPc, FORM.data4, u32(size)],
];
/** Refers to the entry, in any unit, that has this `label`. */
export const pointingAt = (attribute, label) => [attribute, FORM.refAddr, label];

/**
 * .debug_info and .debug_abbrev for units given as trees of `{tag, attributes, children, label}`.
 * An attribute is `[name, form, bytes]`.
 */
export function infoSections(roots) {
  const info = [];
  const abbrev = [];
  const labels = new Map();
  const references = [];
  let code = 0;
  for (const root of roots) {
    const start = info.length;
    info.push(...u32(0), ...u16(5), 1, 4, ...u32(0));
    for (const waiting = [root]; waiting.length > 0;) {
      const entry = waiting.pop();
      if (!entry) {
        info.push(0);
        continue;
      }
      const { tag, attributes = [], children, label } = entry;
      labels.set(label, info.length);
      info.push(...uleb(++code));
      abbrev.push(...uleb(code), ...uleb(tag), children ? 1 : 0);
      for (const [name, form, value] of attributes) {
        abbrev.push(...uleb(name), ...uleb(form));
        if (typeof value === 'string') references.push([info.push(...u32(0)) - 4, value]);
        else (form === FORM.implicitConst ? abbrev : info).push(...value);
      }
      abbrev.push(0, 0);
      if (children) waiting.push(null, ...children.toReversed());
    }
    info.splice(start, 4, ...u32(info.length - start - 4));
  }
  for (const [at, label] of references) info.splice(at, 4, ...u32(labels.get(label)));
  return { '.debug_info': info, '.debug_abbrev': abbrev.concat(0) };
}

/** A version 4 table for one file. Each sequence is `[start, size, line]`. */
export function lineSection(file, sequences) {
  const operandCounts = [0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1];
  const header = [1, 1, 1, 0, 1, 13, ...operandCounts, 0, ...text(file), 0, 0, 0, 0];
  const program = sequences.flatMap(([start, size, line]) =>
    [[0, 5, 2, ...u32(start)], [3, line - 1], [1], [2, ...uleb(size)], [0, 1, 1]].flat(),
  );
  return sized([...u16(4), ...sized(header), ...program]);
}

/** A set of .debug_aranges. Each range is `[start, size]`. */
export function arangesSet(unitOffset, ranges) {
  return sized([...u16(2), ...u32(unitOffset), 4, 0, ...[0, ...ranges.flat(), 0, 0].flatMap(u32)]);
}

const SYMBOL_TYPES = { label: 0, object: 1, function: 2 };
const BINDINGS = { local: 0, global: 1, weak: 2 };

const BLANK_CODE = { name: '.text', address: 0, bytes: Array(0x1000).fill(0) };

/**
 * A file with one section of code, by default from 0 to 0x1000. Each symbol is
 * `[name, address, size, type, binding, section]`.
 */
export function makeElf({ symbols = [], sections = {}, machine = EM_RISCV, code = BLANK_CODE }) {
  const strings = [0];
  const intern = (name) => strings.push(...text(name)) - text(name).length;
  const symtab = [['', 0, 0, 'label', 'local'], ...symbols].flatMap(
    ([name, address, size, type = 'function', binding = 'global', section = 1]) => [
      ...[intern(name), address, size].flatMap(u32),
      ...[BINDINGS[binding] * 16 + SYMBOL_TYPES[type], 0, ...u16(section)],
    ],
  );
  const all = [
    ['', 0, 0, []],
    [code.name, 1, 6, code.bytes],
    ['.strtab', 3, 0, strings],
    ['.symtab', 2, 0, symtab],
    ...Object.entries(sections).map(([name, bytes]) => [name, 1, 0, bytes]),
  ].map(([name, ...rest]) => [intern(name), ...rest]);
  let offset = 52 + 40 * all.length;
  const table = all.flatMap(([name, type, flags, { length }]) =>
    [
      name,
      type,
      flags,
      flags && code.address,
      (offset += length) - length,
      length,
      2,
      0,
      1,
      0,
    ].flatMap(u32),
  );
  const header = [
    ...Buffer.from('\x7fELF\x01\x01\x01'.padEnd(16, '\0')),
    ...[2, machine].flatMap(u16),
    ...[1, 0x100, 0, 52, 0].flatMap(u32),
    ...[52, 0, 0, 40, all.length, 2].flatMap(u16),
  ];
  return new ElfFile(Uint8Array.from(header.concat(table, ...all.map((section) => section[3]))));
}
