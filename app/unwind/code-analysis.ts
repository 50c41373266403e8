// Works out a function's frame from its instructions, for where tables are missing or inexact.
import type { Address } from '../base/address.ts';
import type { Architecture } from './architecture.ts';
import type { Effect, Instruction } from './instruction.ts';
import type { RegisterRule, UnwindRule } from './rules.ts';

const MAX_INSTRUCTIONS = 20_000;
const CONSTANT = -1;

export interface Range {
  start: Address;
  end: Address;
}

export interface CodeView {
  architecture: Architecture;
  instructionAt(address: Address): Instruction | undefined;
}

/** What register `origin` held on entry to the function, plus `offset`. */
interface Value {
  origin: number;
  offset: number;
}

interface State {
  values: (Value | undefined)[];
  /** Where each register's value from entry is saved, from the stack pointer on entry. */
  slots: Map<number, number>;
  /** Whether the last change of the stack pointer gave stack back. */
  isLeaving: boolean;
}

export interface AnalysedFrame {
  rule: UnwindRule;
  inEpilogue: boolean;
}

/** The frame just before the instruction that holds `address` runs. */
export function analyseFrame(
  code: CodeView,
  range: Range,
  address: Address,
): AnalysedFrame | undefined {
  const { sp } = code.architecture;
  let atSwitch: State | undefined;
  for (const { at, instruction, state } of walk(code, range)) {
    if (address >= at && address < at + instruction.size) return toFrame(code.architecture, state);
    const isIndirect = instruction.flow === 'jump' && instruction.target === undefined;
    const depth = (known: State): number => known.values[sp]?.offset ?? -Infinity;
    if (isIndirect && (!atSwitch || depth(state) < depth(atSwitch))) atSwitch = state;
  }
  // Code that only a jump table reaches runs in the frame of the jump.
  return atSwitch && toFrame(code.architecture, { ...atSwitch, isLeaving: false });
}

/** Whether the function may go on in another one without calling it. */
export function mayTailCall(code: CodeView, range: Range): boolean {
  for (const { at, instruction } of walk(code, range)) {
    const { flow, target, size } = instruction;
    if (flow === undefined && at + size >= range.end) return true;
    if (flow !== 'jump' && flow !== 'branch') continue;
    if (target === undefined || target < range.start || target >= range.end) return true;
  }
  return false;
}

/** Visits each instruction that the function's entry leads to, once. */
function* walk(
  code: CodeView,
  range: Range,
): Generator<{ at: Address; instruction: Instruction; state: State }> {
  const { architecture } = code;
  const values = architecture.registerNames.map((_, origin) => ({ origin, offset: 0 }));
  const ready: [Address, State][] = [[range.start, { values, slots: new Map(), isLeaving: false }]];
  // What follows a call comes last: the call may never return, and another path tells the truth.
  const afterCalls: [Address, State][] = [];
  const seen = new Set<Address>();
  while (seen.size < MAX_INSTRUCTIONS) {
    const next = ready.shift() ?? afterCalls.pop();
    if (!next) return;
    const [at, state] = next;
    if (at < range.start || at >= range.end || seen.has(at)) continue;
    seen.add(at);
    const instruction = code.instructionAt(at);
    if (!instruction) continue;
    yield { at, instruction, state };

    const { flow, target, size } = instruction;
    const after = execute(architecture, state, instruction);
    // Armv6-M reaches far labels of a long function with `bl`.
    const isFarJump =
      flow === 'call' && target !== undefined && target > range.start && target < range.end;
    if (target !== undefined && (flow !== 'call' || isFarJump)) ready.push([target, after]);
    if (flow === undefined || flow === 'branch') ready.push([at + size, after]);
    else if (flow === 'call' && !isFarJump) afterCalls.push([at + size, after]);
  }
}

function execute(architecture: Architecture, before: State, instruction: Instruction): State {
  const { sp, preserved } = architecture;
  if (instruction.effects.length === 0 && instruction.flow !== 'call') return before;
  const state: State = { ...before, values: [...before.values] };
  for (const effect of instruction.effects) apply(architecture, effect, before, state);
  if (instruction.flow === 'call') {
    state.values = state.values.map((value, r) =>
      r === sp || preserved.includes(r) ? value : undefined,
    );
    state.isLeaving = false;
  }
  const [from, to] = [before.values[sp]?.offset, state.values[sp]?.offset];
  if (to !== from) state.isLeaving = to !== undefined && (from === undefined || to > from);
  return state;
}

/** Operands are read from `before`, because an instruction may overwrite its own base. */
function apply(
  { sp, link, preserved, registerNames }: Architecture,
  effect: Effect,
  before: State,
  state: State,
): void {
  const write = (register: number, value: Value | undefined): void => {
    if (register < registerNames.length) state.values[register] = value;
  };
  const plus = (value: Value | undefined, amount: number): Value | undefined =>
    value && { origin: value.origin, offset: (value.offset + amount) | 0 };
  switch (effect.op) {
    case 'set':
      return write(
        effect.to,
        effect.value === undefined ? undefined : { origin: CONSTANT, offset: effect.value },
      );
    case 'add':
      return write(effect.to, plus(before.values[effect.from], effect.amount));
    case 'shift': {
      const value = before.values[effect.from];
      if (effect.amount === 0) return write(effect.to, value);
      return write(
        effect.to,
        value?.origin === CONSTANT
          ? { ...value, offset: value.offset << effect.amount }
          : undefined,
      );
    }
    case 'sum': {
      const other = before.values[effect.other];
      const isKnown = other?.origin === CONSTANT;
      return write(
        effect.to,
        isKnown ? plus(before.values[effect.from], effect.sign * other.offset) : undefined,
      );
    }
    case 'load': {
      const place = plus(before.values[effect.base], effect.offset);
      const saved = [...before.slots].find(
        ([, slot]) => place?.origin === sp && slot === place.offset,
      );
      return write(effect.register, saved && { origin: saved[0], offset: 0 });
    }
    case 'store': {
      const place = plus(before.values[effect.base], effect.offset);
      const value = before.values[effect.register];
      if (place?.origin !== sp || value?.offset !== 0 || state.slots.has(value.origin)) return;
      if (value.origin !== link && !preserved.includes(value.origin)) return;
      state.slots = new Map(state.slots).set(value.origin, place.offset);
    }
  }
}

function toFrame({ sp, link, preserved }: Architecture, state: State): AnalysedFrame | undefined {
  const { values, slots } = state;
  const inFrame = (register: number): boolean => values[register]?.origin === sp;
  const base = [sp, ...preserved].find(inFrame);
  if (base === undefined) return undefined;
  const depth = base === sp ? values[sp]!.offset : -Infinity;

  const registers = new Map<number, RegisterRule>();
  for (const register of [...preserved, link]) {
    const slot = slots.get(register);
    const holds = (value: Value | undefined): boolean =>
      value?.origin === register && value.offset === 0;
    const holder = values.findIndex(holds);
    if (slot !== undefined && slot >= depth)
      registers.set(register, { kind: 'saved', cfaOffset: slot });
    else if (holder < 0) registers.set(register, { kind: 'lost' });
    else if (!holds(values[register]))
      registers.set(register, { kind: 'in-register', register: holder });
  }
  const pointers = base === sp ? preserved.filter(inFrame) : [];
  return {
    inEpilogue: state.isLeaving,
    rule: {
      source: 'code-analysis',
      cfa: { register: base, offset: -values[base]!.offset },
      registers,
      returnRegister: link,
      spOffsets: new Map(pointers.map((register) => [register, values[register]!.offset - depth])),
    },
  };
}
