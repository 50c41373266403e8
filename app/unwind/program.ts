import type { Address } from '../base/address.ts';
import { memoize, once } from '../base/memoize.ts';
import { isExecutable, type ElfFile } from '../elf/elf-file.ts';
import type { Symbolizer } from '../symbols/symbolizer.ts';
import { codeAddress, type Architecture } from './architecture.ts';
import { CallFrameTable } from './call-frame-table.ts';
import { analyseFrame, mayTailCall, type Range } from './code-analysis.ts';
import { ExceptionIndex } from './exception-index.ts';
import type { Instruction } from './instruction.ts';
import type { UnwindRule } from './rules.ts';

/** A firmware's code, as unwinding asks about it. Answers are kept, for the next crash. */
export class Program {
  private readonly debugFrame = once(() => this.readTable('.debug_frame'));
  private readonly ehFrame = once(() => this.readTable('.eh_frame'));
  private readonly exceptionIndex = once(() => new ExceptionIndex(this.elf));

  constructor(
    private readonly elf: ElfFile,
    readonly architecture: Architecture,
    private readonly symbolizer: Symbolizer,
  ) {}

  get entry(): Address {
    return codeAddress(this.elf.entry);
  }

  readonly functionAt = memoize(
    (address: Address): Range | undefined =>
      this.symbolizer.functionRangeAt(address) ??
      this.debugFrame().rangeAt(address) ??
      this.ehFrame().rangeAt(address),
  );

  isCode(address: Address): boolean {
    if (this.functionAt(address)) return true;
    return this.symbolizer.symbols.isEmpty && this.inCodeSection(address);
  }

  instructionAt(address: Address): Instruction | undefined {
    return this.architecture.decode(this.readHalfword, address, this.elf.wordSize);
  }

  /**
   * The call that returns to `address`, if there is one. Where the ELF holds symbols but no code,
   * any address in a function passes as following an indirect call.
   */
  readonly callBefore = memoize((address: Address): Instruction | undefined => {
    if (!this.isCode(address - 1)) return undefined;
    if (this.readHalfword(address - 2) === undefined) return { size: 2, effects: [], flow: 'call' };
    for (const size of [4, 2]) {
      const instruction = this.instructionAt(address - size);
      if (instruction?.flow === 'call' && instruction.size === size) return instruction;
    }
    return undefined;
  });

  /** Whether `call` can have led to `address`, directly or through tail calls. */
  canLeadTo({ target }: Instruction, address: Address): boolean {
    const callee = target === undefined ? undefined : this.functionAt(target);
    if (!callee) return true;
    return (address >= callee.start && address < callee.end) || this.tailCalls(callee.start);
  }

  /** The rule for a frame that waits in the call that returns to `address`. */
  readonly ruleAtCall = memoize((address: Address): UnwindRule | undefined => {
    const inCall = address - 1;
    return this.tableRule(inCall) ?? this.indexRule(inCall) ?? this.analyse(inCall)?.rule;
  });

  /** The rule for a frame that was stopped before the instruction at `address`. */
  readonly ruleAtStop = memoize((address: Address): UnwindRule | undefined => {
    const table = this.tableRule(address);
    const analysed = this.analyse(address);
    if (!table || !analysed) return table ?? analysed?.rule ?? this.indexRule(address);
    // Clang, and GCC for Armv6-M, leave epilogues out of their tables.
    if (analysed.inEpilogue && !sameCfa(table, analysed.rule)) return analysed.rule;
    // A function that never returns may overwrite its link register without the table saying so.
    const { link } = this.architecture;
    const isLost = analysed.rule.registers.get(link)?.kind === 'lost' && !table.registers.has(link);
    return isLost ? analysed.rule : table;
  });

  /** What the instructions alone say of the frame at `address`. */
  readonly analyse = memoize((address: Address) => {
    const range = this.functionAt(address);
    return range && analyseFrame(this, range, address);
  });

  private readonly tailCalls = memoize((start: Address): boolean =>
    mayTailCall(this, this.functionAt(start) ?? { start, end: start }),
  );

  private readonly readHalfword = (address: Address): number | undefined => {
    const section = this.elf.loadedSectionAt(address);
    if (!section || address + 2 > section.address + section.size) return undefined;
    const at = section.offset + address - section.address;
    const { bytes } = this.elf;
    return at + 2 <= bytes.length ? bytes[at]! | (bytes[at + 1]! << 8) : undefined;
  };

  private tableRule(address: Address): UnwindRule | undefined {
    return this.debugFrame().ruleAt(address) ?? this.ehFrame().ruleAt(address);
  }

  private indexRule(address: Address): UnwindRule | undefined {
    const applies = this.architecture.family === 'arm' && this.isCode(address);
    return applies ? this.exceptionIndex().ruleAt(address) : undefined;
  }

  private inCodeSection(address: Address): boolean {
    return this.elf.sections.some(
      (section) =>
        isExecutable(section) &&
        address >= section.address &&
        address < section.address + section.size,
    );
  }

  /** The records of functions that the linker dropped stay behind at address 0. */
  private readTable(name: '.debug_frame' | '.eh_frame'): CallFrameTable {
    return new CallFrameTable(this.elf, name, (start, end) => {
      if (start !== 0) return true;
      const symbol = this.symbolizer.symbols.functionAt(0);
      return symbol?.size === end;
    });
  }
}

function sameCfa(a: UnwindRule, b: UnwindRule): boolean {
  return (
    'register' in a.cfa &&
    'register' in b.cfa &&
    a.cfa.register === b.cfa.register &&
    a.cfa.offset === b.cfa.offset
  );
}
