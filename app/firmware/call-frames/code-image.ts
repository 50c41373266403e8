import type { Address } from '../../base/address.ts';
import { once } from '../../base/memoize.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import type { AddressRange } from '../elf/range-index.ts';
import type { Symbolizer } from '../symbols/symbolizer.ts';
import { CallFrameTable } from './call-frame-table.ts';
import { contains } from './code-analysis.ts';
import { ExceptionIndex } from './exception-index.ts';
import type { UnwindRule } from './rules.ts';

/** The code, functions and unwind tables of one ELF. A `Program` has one or more of these. */
export class CodeImage {
  private readonly debugFrame = once(() => this.readTable('.debug_frame'));
  private readonly ehFrame = once(() => this.readTable('.eh_frame'));
  readonly exceptionIndex = once(() => new ExceptionIndex(this.elf));
  readonly codeRanges = once(() => this.elf.codeRanges());

  constructor(
    readonly elf: ElfFile,
    readonly symbolizer: Symbolizer,
  ) {}

  functionAt(address: Address): AddressRange | undefined {
    return (
      this.symbolizer.functionRangeAt(address) ??
      this.debugFrame().rangeAt(address) ??
      this.ehFrame().rangeAt(address)
    );
  }

  /** Without symbols, only the sections say where code is. */
  hasUnnamedCodeAt(address: Address): boolean {
    return (
      this.symbolizer.symbols.isEmpty && this.codeRanges().some((range) => contains(range, address))
    );
  }

  tableRule(address: Address): UnwindRule | undefined {
    return this.debugFrame().ruleAt(address) ?? this.ehFrame().ruleAt(address);
  }

  halfwordAt(address: Address): number | undefined {
    const section = this.elf.loadedSectionAt(address);
    if (!section || address + 2 > section.address + section.size) return undefined;
    const at = section.offset + address - section.address;
    const { bytes } = this.elf;
    return at + 2 <= bytes.length ? bytes[at]! | (bytes[at + 1]! << 8) : undefined;
  }

  /** A Cortex-M vector table begins a section, with the first stack pointer and then the entry point. */
  readonly resetSp = once((): Address | undefined => {
    const wordAt = (at: Address): number =>
      (this.halfwordAt(at) ?? NaN) + 0x10000 * (this.halfwordAt(at + 2) ?? NaN);
    const table = this.elf.sections.find(({ address }) => wordAt(address + 4) === this.elf.entry);
    return (table && wordAt(table.address)) || undefined;
  });

  /** The records of functions that the linker dropped stay behind at address 0. */
  private readTable(name: '.debug_frame' | '.eh_frame'): CallFrameTable {
    return new CallFrameTable(this.elf, name, (start, end) => {
      if (start !== 0) return true;
      const symbol = this.symbolizer.symbols.functionAt(0);
      return symbol?.size === end;
    });
  }
}
