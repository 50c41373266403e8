import { hex, type Address } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { Reader } from '../../base/reader.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { ElfFile, Section } from '../elf/elf-file.ts';
import type { AddressRange } from '../elf/range-index.ts';
import type { ReadHalfword } from '../processors/instruction.ts';
import { ARCHITECTURE_NAMES, processorFor } from '../processors/list.ts';
import type { DisassemblyRules, InstructionSet, Processor } from '../processors/processor.ts';
import type { Symbolizer } from '../symbols/symbolizer.ts';
import { CodeMarks, type MappingSymbol } from './code-marks.ts';
import type { DecodeCode, DecodedInstruction } from './decoder.ts';
import type { Line } from './line.ts';
import { TargetFinder } from './targets.ts';

/** How much is decoded at once. What follows data that no symbol marks is decoded again. */
const BATCH_BYTES = 256;

const DATA_NAMES: Record<number, string> = { 1: '.byte', 2: '.short', 4: '.word' };

/** Lists the code of an ELF. */
export class Disassembler {
  private readonly marks: CodeMarks;
  private readonly processor: Processor;

  constructor(
    private readonly elf: ElfFile,
    private readonly symbolizer: Symbolizer,
    private readonly decode: DecodeCode,
  ) {
    const processor = processorFor(elf);
    if (!processor?.disassembly) {
      throw new SnoutError(
        'UNIMPLEMENTED',
        `Only ${ARCHITECTURE_NAMES.join(' and ')} code can be disassembled, and this is for ${processor?.architectureName ?? `machine ${elf.machine}`}.`,
      );
    }
    this.processor = processor;
    this.marks = new CodeMarks(elf);
  }

  /**
   * The lines that begin in `range`, which must start at an instruction, up to the end of its
   * section. An object file needs `section`, since all of its sections begin at 0.
   */
  *lines(range: AddressRange, section = this.elf.loadedSectionAt(range.start)): Generator<Line> {
    if (!section) return;
    const code = new SectionCode(this.elf, this.processor, section, this.symbolizer, this.marks);
    const end = Math.min(range.end, code.end);
    for (let at = Math.max(range.start, section.address); at < end;) {
      const { holds, until } = code.runAt(at);
      const set = this.processor.disassembly!.setOf(this.elf.wordSize, holds === 'alternate');
      const lines =
        holds === 'data' ? [code.data(at, until)] : code.instructions(this.decode, set, at, until);
      for (const line of lines) {
        if (line.address >= end) return;
        yield line;
        at = line.address + line.size;
      }
    }
  }
}

/** One pass over a section. */
class SectionCode {
  readonly end: Address;
  private readonly bytes: Uint8Array;
  private readonly marks: MappingSymbol[];
  private readonly targets: TargetFinder;
  private readonly rules: DisassemblyRules;
  /** Without mapping symbols: the constants and jump tables that the code so far reads. */
  private found: AddressRange[] = [];

  constructor(
    private readonly elf: ElfFile,
    processor: Processor,
    private readonly section: Section,
    private readonly symbolizer: Symbolizer,
    marks: CodeMarks,
  ) {
    this.bytes = elf.data(section);
    this.end = section.address + this.bytes.length;
    this.marks = marks.of(section);
    this.rules = processor.disassembly!;
    this.targets = new TargetFinder(elf, processor, symbolizer, this.read, marks.globalPointer);
  }

  /** What is at `address`, and how far that goes on. */
  runAt(address: Address): { holds: MappingSymbol['holds']; until: Address } {
    const index = lastAtOrBefore(this.marks, address, (mark) => mark.address);
    const until = Math.min(this.marks[index + 1]?.address ?? Infinity, this.end);
    const holds = this.marks[index]?.holds ?? 'code';
    this.found = this.found.filter(({ end }) => end > address);
    const dataEnd = this.dataEndAt(address);
    return dataEnd === undefined
      ? { holds, until }
      : { holds: 'data', until: Math.min(until, dataEnd) };
  }

  data(address: Address, until: Address): Line {
    const size = [4, 2].find((one) => address % one === 0 && address + one <= until) ?? 1;
    const reader = new Reader(this.slice(address, address + size), 'Code', this.elf.littleEndian);
    const value = size === 4 ? reader.u32() : size === 2 ? reader.u16() : reader.u8();
    const operands = hex(value, 2 * size);
    const text = { size, mnemonic: DATA_NAMES[size]!, operands };
    const line = { ...this.lineOf(address, text, operands.slice(2)), isData: true };
    if (size === 4) this.targets.suggest(line, value);
    return line;
  }

  /** At least one line. */
  instructions(decode: DecodeCode, set: InstructionSet, start: Address, until: Address): Line[] {
    const size = this.rules.sizeOf(set, this.read(start) ?? 0);
    if (start % 2 !== 0 || start + size > until) return [this.data(start, until)];
    const batchEnd = Math.min(until, start + BATCH_BYTES);
    const decoded = decode(set, this.slice(start, batchEnd), start);
    if (decoded.length === 0) {
      const encoding = this.encodingOf(set, start, size);
      const operands = `0x${encoding.replace(' ', '')}`;
      return [this.lineOf(start, { size, mnemonic: '.inst', operands }, encoding)];
    }
    const lines: Line[] = [];
    let at = start;
    for (const one of decoded) {
      const line = this.lineOf(at, one, this.encodingOf(set, at, one.size));
      // The next batch begins with this block, so that its instructions get their conditions.
      const isCutBlock = batchEnd < until && at + this.rules.blockBytes(one.mnemonic) > batchEnd;
      if (at > start && (isCutBlock || this.dataEndAt(at) !== undefined)) break;
      // Padding can look like the first half of an instruction.
      if (one.size > 2 && this.beginsAnew(at + 2))
        return at > start ? lines : [this.data(at, at + 2)];
      this.targets.visit(set, line);
      const data = this.marks.length === 0 && this.rules.dataReadBy(set, this.read, at, this.end);
      if (data) this.found.push(data);
      lines.push(line);
      at += one.size;
    }
    return lines;
  }

  private readonly read: ReadHalfword = (address) => {
    const at = address - this.section.address;
    return at >= 0 && at + 2 <= this.bytes.length
      ? this.bytes[at]! | (this.bytes[at + 1]! << 8)
      : undefined;
  };

  private slice(start: Address, end: Address): Uint8Array {
    return this.bytes.subarray(start - this.section.address, end - this.section.address);
  }

  private encodingOf(set: InstructionSet, address: Address, size: number): string {
    const halves = Array.from({ length: size / 2 }, (_, i) =>
      hex(this.read(address + 2 * i) ?? 0, 4).slice(2),
    );
    return this.rules.encodingOf(set, halves);
  }

  private lineOf(address: Address, text: DecodedInstruction, encoding: string): Line {
    const { symbols } = this.symbolizer;
    const symbol = symbols.functionAt(address) ?? symbols.objectAt(address);
    const label = symbol?.address === address ? this.symbolizer.displayName(symbol.name) : null;
    return { address, ...text, encoding, isData: false, label, target: null, note: null };
  }

  private beginsAnew(address: Address): boolean {
    return (
      this.symbolizer.symbols.functionAt(address)?.address === address ||
      this.dataEndAt(address) !== undefined
    );
  }

  private dataEndAt(address: Address): Address | undefined {
    const found = this.found.find(({ start, end }) => address >= start && address < end);
    if (found) return found.end;
    // In an object file, an object of another section may have this address too.
    const { symbols } = this.symbolizer;
    const object = symbols.functionAt(address) ? undefined : symbols.objectAt(address);
    return object && object.address + object.size;
  }
}
