// Works out a function's frame from its instructions, for where tables are missing or inexact.
//
// The instructions are run on symbolic values (see frame-state.ts), following branches. There are two
// directions. From the function's entry to the pc, pushes show what has been saved so far. From the pc
// to a return, pops show what is still to be restored, which also works without a symbol for the entry.
import type { Address } from '../../base/address.ts';
import type { AddressRange } from '../elf/range-index.ts';
import type { Instruction } from '../processors/instruction.ts';
import type { Processor } from '../processors/processor.ts';
import { execute, initialState, offsetFrom, originalOf, type FrameState } from './frame-state.ts';
import type { RegisterRule, UnwindRule } from './rules.ts';

const MAX_INSTRUCTIONS = 20_000;
const MAX_INSTRUCTIONS_TO_EXIT = 400;
const MAX_SHARED_PROLOGUE_INSTRUCTIONS = 32;
const ANYWHERE: AddressRange = { start: 0, end: Infinity };

export interface CodeView {
  processor: Processor;
  instructionAt(address: Address): Instruction | undefined;
}

interface Step {
  at: Address;
  instruction: Instruction;
  /** Before the instruction runs. */
  state: FrameState;
}

export const contains = ({ start, end }: AddressRange, address: Address): boolean =>
  address >= start && address < end;

const isIndirectJump = ({ flow, target }: Instruction): boolean =>
  flow === 'jump' && target === undefined;

export interface EntryAnalysis {
  rule: UnwindRule | undefined;
  /** Code that only a jump table leads to is taken to run in the frame of the jump. */
  place: 'body' | 'epilogue' | 'case';
}

/** The frame just before the instruction that holds `address`, by the way there from the entry. */
export function analyseFromEntry(
  code: CodeView,
  range: AddressRange,
  address: Address,
): EntryAnalysis {
  const { processor } = code;
  const depth = ({ values }: FrameState): number =>
    offsetFrom(processor.sp, values[processor.sp]) ?? -Infinity;
  let atSwitch: FrameState | undefined;
  for (const { at, instruction, state } of walk(code, range.start, range, MAX_INSTRUCTIONS)) {
    if (address >= at && address < at + instruction.size) {
      return {
        rule: ruleSinceEntry(processor, state),
        place: state.isLeaving ? 'epilogue' : 'body',
      };
    }
    if (isIndirectJump(instruction) && (!atSwitch || depth(state) < depth(atSwitch)))
      atSwitch = state;
  }
  return { rule: atSwitch && ruleSinceEntry(processor, atSwitch), place: 'case' };
}

export interface ExitAnalysis {
  rule: UnwindRule;
  /** A call on the way may never return, and an indirect jump may be a switch and no tail call. */
  way: 'return' | 'past-call' | 'indirect-jump';
}

/** The frame just before the instruction at `address`, by what the code undoes until it returns. */
export function analyseToExit(code: CodeView, address: Address): ExitAnalysis | undefined {
  const { processor } = code;
  let byJump: ExitAnalysis | undefined;
  for (const { instruction, state } of walk(code, address, ANYWHERE, MAX_INSTRUCTIONS_TO_EXIT)) {
    const { flow, via } = instruction;
    if (state.hasCalled && byJump) break;
    if (flow !== 'return' && !(isIndirectJump(instruction) && via !== undefined)) continue;
    const after = execute(processor, state, instruction);
    const isPopped =
      via !== undefined && processor.code.popsReturnAddress && isTopOfFrame(processor, after, via);
    const holder = flow === 'return' || isPopped ? (via ?? processor.pc!) : processor.link;
    const rule = ruleUntilExit(processor, after, holder);
    if (!rule) continue;
    if (state.hasCalled) return { rule, way: 'past-call' };
    if (flow === 'return') return { rule, way: 'return' };
    byJump ??= { rule, way: 'indirect-jump' };
  }
  return byJump;
}

/** Whether `register` came from the stack, and the link register did not. */
function isTopOfFrame({ sp, link }: Processor, { values }: FrameState, register: number): boolean {
  const { isLoaded, origin } = values[register] ?? {};
  return isLoaded === true && origin === values[sp]?.origin && !values[link]?.isLoaded;
}

export interface Exits {
  returns: boolean;
  /** Where it goes on in other functions without calling them. A computed target is undefined. */
  tailCalls: { at: Address; instruction: Instruction }[];
  /** The addresses of its calls to itself. */
  selfCalls: Address[];
}

export function findExits(code: CodeView, range: AddressRange): Exits {
  const exits: Exits = { returns: false, tailCalls: [], selfCalls: [] };
  for (const { at, instruction, state } of walk(code, range.start, range, MAX_INSTRUCTIONS)) {
    const { flow, target, size, via } = instruction;
    if (flow === 'call') {
      if (target === range.start) exits.selfCalls.push(at);
    } else if (flow === 'return') {
      exits.returns = true;
      // A linker's veneer for Armv6-M jumps by popping its target.
      const { values } = execute(code.processor, state, instruction);
      if (originalOf(values[via ?? code.processor.pc!]) !== code.processor.link)
        exits.tailCalls.push({ at, instruction });
    } else if (isIndirectJump(instruction) || !contains(range, target ?? at)) {
      // The cases of a switch are out of sight, and any of them may leave by a jump.
      exits.tailCalls.push({ at, instruction });
    }
    // What follows a call that never returns is padding or data, and only seems to run on.
    if (at + size >= range.end && !state.hasCalled && (flow === undefined || flow === 'branch'))
      exits.tailCalls.push({ at, instruction: { ...instruction, target: range.end } });
  }
  return exits;
}

/** Goes back from `address` for as long as just one instruction leads to each. */
export function findOnlyPath(
  code: CodeView,
  range: AddressRange,
  address: Address,
  limit: number,
): Address[] {
  const sources = new Map<Address, Address | 'several'>([[range.start, 'several']]);
  for (const { at, instruction } of walk(code, range.start, range, MAX_INSTRUCTIONS)) {
    const { flow, target, size } = instruction;
    const goesOn = flow === undefined || flow === 'branch' || flow === 'call';
    for (const next of [goesOn ? at + size : undefined, target])
      if (next !== undefined) sources.set(next, sources.has(next) ? 'several' : at);
  }
  const path: Address[] = [];
  for (
    let at = sources.get(address);
    typeof at === 'number' && path.length < limit;
    at = sources.get(at)
  )
    path.push(at);
  return path;
}

/** Visits each instruction within `range` that `start` leads to, once, the nearest first. */
function* walk(
  code: CodeView,
  start: Address,
  range: AddressRange,
  limit: number,
): Generator<Step> {
  const ready: [Address, FrameState][] = [[start, initialState(code.processor)]];
  // What follows a call comes last: the call may never return, and another path tells the truth.
  const afterCalls: [Address, FrameState][] = [];
  const seen = new Set<Address>();
  while (seen.size < limit) {
    const next = ready.shift() ?? afterCalls.pop();
    if (!next) return;
    const [at, state] = next;
    if (!contains(range, at) || seen.has(at)) continue;
    seen.add(at);
    const instruction = code.instructionAt(at);
    if (!instruction) continue;
    yield { at, instruction, state };

    const { flow, target, size, link } = instruction;
    if (link !== undefined) {
      const after = runSharedPrologue(code, instruction, state).at(-1)?.state;
      if (after) ready.push([at + size, after]);
      continue;
    }
    const after = execute(code.processor, state, instruction);
    // Armv6-M reaches far labels of a long function with `bl`.
    const isFarJump =
      flow === 'call' && range !== ANYWHERE && target !== start && contains(range, target ?? -1);
    if (target !== undefined && (flow !== 'call' || isFarJump)) ready.push([target, after]);
    if (flow === undefined || flow === 'branch') ready.push([at + size, after]);
    else if (flow === 'call' && !isFarJump) afterCalls.push([at + size, after]);
  }
}

/** The frame before the instruction at `address`, if the shared prologue of `call` gets there. */
export function analyseSharedPrologue(
  code: CodeView,
  call: Instruction,
  address: Address,
): UnwindRule | undefined {
  const steps = runSharedPrologue(code, call, initialState(code.processor));
  const step = steps.find(({ at }) => at === address);
  const rule = step && ruleSinceEntry(code.processor, step.state);
  return rule && { ...rule, returnRegister: call.link! };
}

/**
 * RISC-V's `-msave-restore` builds frames in routines that are called through another register.
 * Empty unless the routine runs straight to its return.
 */
function runSharedPrologue(code: CodeView, call: Instruction, before: FrameState): Step[] {
  const steps: Step[] = [];
  let [at, state] = [call.target, before];
  while (at !== undefined && steps.length < MAX_SHARED_PROLOGUE_INSTRUCTIONS) {
    const instruction = code.instructionAt(at);
    if (!instruction) break;
    steps.push({ at, instruction, state });
    if (instruction.via === call.link) return steps;
    state = execute(code.processor, state, instruction);
    at = instruction.flow === 'jump' ? instruction.target : at + instruction.size;
  }
  return [];
}

function ruleSinceEntry(
  { sp, link, preserved }: Processor,
  { values, slots }: FrameState,
): UnwindRule | undefined {
  const inFrame = (register: number): boolean => offsetFrom(sp, values[register]) !== undefined;
  const base = [sp, ...preserved].find(inFrame);
  if (base === undefined) return undefined;
  const depth = base === sp ? values[sp]!.offset : -Infinity;

  const registers = new Map<number, RegisterRule>();
  for (const register of [...preserved, link]) {
    const slot = slots.get(register);
    const holder = values.findIndex((value) => originalOf(value) === register);
    if (slot !== undefined && slot >= depth)
      registers.set(register, { kind: 'saved', cfaOffset: slot });
    else if (holder < 0) registers.set(register, { kind: 'lost' });
    else if (originalOf(values[register]) !== register)
      registers.set(register, { kind: 'in-register', register: holder });
  }
  const pointers = base === sp ? preserved.filter(inFrame) : [];
  return {
    source: 'code-analysis',
    cfa: { register: base, offset: -values[base]!.offset },
    registers,
    returnRegister: link,
    spOffsets: new Map(pointers.map((register) => [register, values[register]!.offset - depth])),
  };
}

/** `holder` has the return address when the function leaves. */
function ruleUntilExit(
  { sp, link, preserved }: Processor,
  { values }: FrameState,
  holder: number,
): UnwindRule | undefined {
  const top = values[sp];
  if (!top || top.isLoaded || top.origin < 0) return undefined;
  const registers = new Map<number, RegisterRule>();
  for (const register of [...preserved, link]) {
    const value = values[register === link ? holder : register];
    const original = originalOf(value);
    if (original === register) continue;
    if (original !== undefined)
      registers.set(register, { kind: 'in-register', register: original });
    else if (value?.isLoaded && value.origin === top.origin)
      registers.set(register, { kind: 'saved', cfaOffset: value.offset - top.offset });
    else if (register === link) return undefined;
    else registers.set(register, { kind: 'lost' });
  }
  const cfa = { register: top.origin, offset: top.offset };
  return { source: 'code-analysis', cfa, registers, returnRegister: link };
}
