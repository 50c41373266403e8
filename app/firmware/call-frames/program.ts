import type { Address } from '../../base/address.ts';
import { memoize, once } from '../../base/memoize.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import type { AddressRange } from '../elf/range-index.ts';
import { romOf } from '../elf/rom.ts';
import type { Instruction, MemoryOperand } from '../processors/instruction.ts';
import type { Processor } from '../processors/processor.ts';
import type { Symbolizer } from '../symbols/symbolizer.ts';
import { CallFrameTable } from './call-frame-table.ts';
import {
  analyseFromEntry,
  analyseSharedPrologue,
  analyseToExit,
  contains,
  findExits,
  findOnlyPath,
  type CodeView,
  type Exits,
} from './code-analysis.ts';
import { ConstantIndex } from './constant-index.ts';
import { ExceptionIndex } from './exception-index.ts';
import { lookupAddress, type MachineFrame } from './machine-frame.ts';
import type { UnwindRule } from './rules.ts';

const MAX_TAIL_CALLS = 32;
const MAX_STRAIGHT_BYTES = 256;

/** A firmware's code, as unwinding asks about it. Answers are kept, for the next crash. */
export class Program {
  private readonly debugFrame = once(() => this.readTable('.debug_frame'));
  private readonly ehFrame = once(() => this.readTable('.eh_frame'));
  private readonly exceptionIndex = once(() => new ExceptionIndex(this.elf));

  constructor(
    private readonly elf: ElfFile,
    readonly processor: Processor,
    private readonly symbolizer: Symbolizer,
  ) {}

  /** Slow to make, so only for when nothing else finds a place. */
  readonly constants = once(() => new ConstantIndex(this, this.codeRanges()));

  get entry(): Address {
    return this.processor.codeAddress(this.elf.entry);
  }

  readonly functionAt = memoize(
    (address: Address): AddressRange | undefined =>
      this.symbolizer.functionRangeAt(address) ??
      this.debugFrame().rangeAt(address) ??
      this.ehFrame().rangeAt(address),
  );

  isCode(address: Address): boolean {
    if (this.functionAt(address)) return true;
    return (
      this.symbolizer.symbols.isEmpty && this.codeRanges().some((range) => contains(range, address))
    );
  }

  /** Whether the address is in the chip's mask ROM, whose code the application's ELF lacks. */
  isRom(address: Address): boolean {
    const rom = this.rom();
    return rom !== undefined && contains(rom, address);
  }

  private readonly rom = once(() => romOf(this.elf));

  instructionAt(address: Address): Instruction | undefined {
    return this.processor.code.instruction(this.readHalfword, address, this.elf.wordSize);
  }

  memoryOperandAt(address: Address): MemoryOperand | undefined {
    return this.processor.code.memoryOperand(this.readHalfword, address, this.elf.wordSize);
  }

  /** The instructions that surely ran just before the one at `address`, the latest first. */
  pathTo(address: Address, limit: number): Address[] {
    const range = this.functionAt(address);
    return range ? findOnlyPath(this.flowView, range, address, limit) : [];
  }

  /**
   * The call that returns to `address`, if there is one. Where the ELF holds symbols but no code,
   * any address in a function passes as following an indirect call.
   */
  readonly callBefore = memoize((address: Address): Instruction | undefined => {
    if (!this.isCode(address - 1)) return undefined;
    if (this.readHalfword(address - 2) === undefined) return { size: 2, effects: [], flow: 'call' };
    for (const size of this.processor.code.callSizes) {
      const instruction = this.instructionAt(address - size);
      if (instruction?.flow === 'call' && instruction.size === size) return instruction;
    }
    return undefined;
  });

  /** Whether `call` can have led to `address`, directly or through tail calls. */
  canLeadTo({ target }: Instruction, address: Address): boolean {
    if (target === undefined || target === this.functionAt(address)?.start) return true;
    return this.reachOf(target)?.some((range) => contains(range, address)) ?? true;
  }

  /** The ways out of the function at `address`. */
  exitsAround(address: Address): Exits | undefined {
    return this.exitsOf(this.functionAt(address)?.start ?? address);
  }

  /** Whether the instruction at `address` is all that its function is for: no branch avoids it. */
  isUnavoidable(address: Address): boolean {
    let at = this.functionAt(address)?.start ?? Infinity;
    if (address - at > MAX_STRAIGHT_BYTES) return false;
    while (at < address) {
      const instruction = this.instructionAt(at);
      if (!instruction || (instruction.flow ?? 'call') !== 'call') return false;
      at += instruction.size;
    }
    return at === address;
  }

  /** Whether the function at `address` has no way back to a caller. */
  neverReturns(address: Address): boolean {
    const exits = this.exitsAround(address);
    return exits !== undefined && !exits.returns && exits.tailCalls.length === 0;
  }

  /** What .debug_frame or .eh_frame says. */
  tableRule(address: Address): UnwindRule | undefined {
    return this.debugFrame().ruleAt(address) ?? this.ehFrame().ruleAt(address);
  }

  /** The rule to try first for a frame. */
  bestRule(frame: MachineFrame): UnwindRule | undefined {
    if (frame.isCaller) return this.ruleAtCall(frame.pc);
    return this.ruleInSharedPrologue(frame) ?? this.ruleAtStop(frame.pc);
  }

  /** The best rule for a frame that waits in the call that returns to `address`. */
  readonly ruleAtCall = memoize((address: Address): UnwindRule | undefined => {
    const inCall = address - 1;
    return this.tableRule(inCall) ?? this.indexRule(inCall) ?? this.fromEntry(inCall)?.rule;
  });

  /** The best rule for a frame that was stopped before the instruction at `address`. */
  readonly ruleAtStop = memoize((address: Address): UnwindRule | undefined => {
    const table = this.tableRule(address);
    const exit = this.toExit(address);
    // Clang, and GCC for Armv6-M, leave epilogues out of their tables.
    const surely = (rule: UnwindRule): UnwindRule =>
      table && !this.contradicts(rule, table) ? table : rule;
    if (exit?.way === 'return') return surely(exit.rule);
    // Without a plain way to a return, the instructions overrule the table only in a tail call or an epilogue.
    const { rule: entered, place } = this.fromEntry(address) ?? {};
    if (exit?.way === 'indirect-jump' && place === 'case') return surely(exit.rule);
    if (entered && place === 'epilogue') return surely(entered);
    if (!table) return entered ?? exit?.rule ?? this.indexRule(address);
    // A function that never returns may overwrite its link register without the table saying so.
    const { link } = this.processor;
    const isLost = entered?.registers.get(link)?.kind === 'lost' && !table.registers.has(link);
    return isLost && place === 'body' ? entered : table;
  });

  private ruleInSharedPrologue({ pc, registers }: MachineFrame): UnwindRule | undefined {
    const register = this.processor.code.sharedPrologueLink;
    const link = register === undefined ? undefined : registers[register];
    const call = link === undefined ? undefined : this.callBefore(link);
    return call && call.link === register ? analyseSharedPrologue(this, call, pc) : undefined;
  }

  isSwitchHelper(address: Address): boolean {
    const name = this.symbolizer.symbols.functionAt(address)?.name ?? '';
    return this.processor.code.switchHelpers?.test(name) ?? false;
  }

  /** What the instructions alone say of a frame, to try where the best rule leads nowhere. */
  otherRules(frame: Pick<MachineFrame, 'pc' | 'isCaller'>): UnwindRule[] {
    const analyses = [this.fromEntry(lookupAddress(frame)), this.toExit(frame.pc)];
    return analyses.flatMap((analysis) => analysis?.rule ?? []);
  }

  readonly fromEntry = memoize((address: Address) => {
    const range = this.functionAt(address);
    return range && analyseFromEntry(this.flowView, range, address);
  });

  private readonly toExit = memoize((address: Address) => analyseToExit(this.flowView, address));

  /** The code as control flows through it, where a call to a switch helper is a computed jump. */
  private get flowView(): CodeView {
    const instructionAt = (address: Address): Instruction | undefined => {
      const instruction = this.instructionAt(address);
      if (instruction?.flow !== 'call' || instruction.target === undefined) return instruction;
      return this.isSwitchHelper(instruction.target)
        ? { ...instruction, flow: 'jump', target: undefined }
        : instruction;
    };
    return { processor: this.processor, instructionAt };
  }

  /** Undefined where the ELF has no function or no code. */
  private readonly exitsOf = memoize((start: Address): Exits | undefined => {
    const range = this.functionAt(start);
    return (
      range && this.instructionAt(start) && findExits(this.flowView, { start, end: range.end })
    );
  });

  /** The functions that a call to `target` may be in; undefined if that could be any. */
  private readonly reachOf = memoize((target: Address): AddressRange[] | undefined => {
    const starts = new Set([target]);
    for (const start of starts) {
      const exits = this.exitsOf(start);
      if (!exits) return undefined;
      for (const { target: next } of exits.tailCalls.map(({ instruction }) => instruction)) {
        if (next === undefined || starts.add(next).size > MAX_TAIL_CALLS) return undefined;
      }
    }
    return [...starts].map((start) => this.functionAt(start)!);
  });

  /** Whether the table's frame cannot be the one that the instructions surely have. */
  private contradicts(sure: UnwindRule, { cfa }: UnwindRule): boolean {
    if (!('register' in cfa && 'register' in sure.cfa)) return false;
    if (cfa.register === sure.cfa.register) return cfa.offset !== sure.cfa.offset;
    // The frame pointer counts until it has its caller's value again.
    return cfa.register === this.processor.sp || !sure.registers.has(cfa.register);
  }

  private readonly readHalfword = (address: Address): number | undefined => {
    const section = this.elf.loadedSectionAt(address);
    if (!section || address + 2 > section.address + section.size) return undefined;
    const at = section.offset + address - section.address;
    const { bytes } = this.elf;
    return at + 2 <= bytes.length ? bytes[at]! | (bytes[at + 1]! << 8) : undefined;
  };

  private indexRule(address: Address): UnwindRule | undefined {
    const applies = this.processor.code.hasExceptionIndex && this.isCode(address);
    return applies ? this.exceptionIndex().ruleAt(address) : undefined;
  }

  private readonly codeRanges = once(() => this.elf.codeRanges());

  /** The records of functions that the linker dropped stay behind at address 0. */
  private readTable(name: '.debug_frame' | '.eh_frame'): CallFrameTable {
    return new CallFrameTable(this.elf, name, (start, end) => {
      if (start !== 0) return true;
      const symbol = this.symbolizer.symbols.functionAt(0);
      return symbol?.size === end;
    });
  }
}
