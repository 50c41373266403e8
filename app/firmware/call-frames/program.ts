import type { Address } from '../../base/address.ts';
import { memoize, once } from '../../base/memoize.ts';
import type { AddressRange } from '../elf/range-index.ts';
import { romNamesOf, romOf } from '../elf/rom.ts';
import type { Instruction, MemoryOperand } from '../processors/instruction.ts';
import type { Processor } from '../processors/processor.ts';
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
import type { CodeImage } from './code-image.ts';
import { ConstantIndex } from './constant-index.ts';
import { lookupAddress, type MachineFrame } from './machine-frame.ts';
import type { UnwindRule } from './rules.ts';

const MAX_TAIL_CALLS = 32;
const MAX_STRAIGHT_BYTES = 256;
const MAX_SEARCHED_BYTES = 4 << 20;

/**
 * A core's code, as unwinding asks about it, whichever image an address is in. Answers are kept, for
 * the next crash.
 */
export class Program {
  constructor(
    readonly processor: Processor,
    private readonly main: CodeImage,
    private readonly imageAt: (address: Address) => CodeImage = () => main,
  ) {}

  /** Of the main image. Slow to make, so only for when nothing else finds a place. */
  readonly constants = once(() => new ConstantIndex(this, this.main.codeRanges()));

  get entry(): Address {
    return this.processor.codeAddress(this.main.elf.entry);
  }

  /** Whether `address` is in the function at which its image begins to run. */
  isInEntry(address: Address): boolean {
    const entry = this.processor.codeAddress(this.imageAt(address).elf.entry);
    return this.functionAt(address)?.start === entry;
  }

  /** Where the main stack of the image at `address` begins, if its vector table says. */
  resetSp(address: Address): Address | undefined {
    return this.processor.exceptions && this.imageAt(address).resetSp();
  }

  readonly functionAt = memoize((address: Address): AddressRange | undefined =>
    this.imageAt(address).functionAt(address),
  );

  /** Whether any symbol of the function at `address` has such a name. */
  isNamed(address: Address, pattern: RegExp): boolean {
    const { symbols } = this.imageAt(address).symbolizer;
    return symbols.aliasesAt(address).some((name) => pattern.test(name));
  }

  isCode(address: Address): boolean {
    return !!this.functionAt(address) || this.imageAt(address).hasUnnamedCodeAt(address);
  }

  /** Whether the address is in the chip's mask ROM, whose code the application's ELF lacks. */
  isRom(address: Address): boolean {
    const rom = this.rom();
    return rom !== undefined && contains(rom, address);
  }

  /** Whether the address is in ROM, and no image has the code there. */
  isUnknownRom(address: Address): boolean {
    return this.isRom(address) && this.readHalfword(address) === undefined;
  }

  readonly romNames = once(() => romNamesOf(this.main.elf));

  private readonly rom = once(() => romOf(this.main.elf));

  instructionAt(address: Address): Instruction | undefined {
    return this.processor.code.instruction(this.readHalfword, address, this.main.elf.wordSize);
  }

  memoryOperandAt(address: Address): MemoryOperand | undefined {
    return this.processor.code.memoryOperand(this.readHalfword, address, this.main.elf.wordSize);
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

  /** Whether its image has a direct call to the function at `address`. The first answer reads all the code. */
  isCalled(address: Address): boolean {
    return this.callTargetsIn(this.imageAt(address)).has(this.functionAt(address)?.start ?? -1);
  }

  /** What .debug_frame or .eh_frame says. */
  tableRule(address: Address): UnwindRule | undefined {
    return this.imageAt(address).tableRule(address);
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
    const name = this.imageAt(address).symbolizer.symbols.functionAt(address)?.name ?? '';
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

  readonly readHalfword = (address: Address): number | undefined =>
    this.imageAt(address).halfwordAt(address);

  private indexRule(address: Address): UnwindRule | undefined {
    const applies = this.processor.code.hasExceptionIndex && this.isCode(address);
    return applies ? this.imageAt(address).exceptionIndex().ruleAt(address) : undefined;
  }

  private readonly callTargetsIn = memoize((image: CodeImage): Set<Address> => {
    const targets = new Set<Address>();
    let budget = MAX_SEARCHED_BYTES;
    for (const { start, end } of image.codeRanges()) {
      for (let at = start; at < end && budget > 0; at += 2, budget -= 2) {
        const { flow, target } = this.instructionAt(at) ?? {};
        if (flow === 'call' && target !== undefined) targets.add(target);
      }
    }
    return targets;
  });
}
