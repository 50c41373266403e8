// Runs instructions on symbolic values, to follow the stack pointer and the saved registers.
import type { Processor } from '../processors/processor.ts';
import type { Effect, Instruction } from '../processors/instruction.ts';

const CONSTANT = -1;

/** What register `origin` held where the run began, plus `offset`; or the word at that address. */
export interface SymbolicValue {
  origin: number;
  offset: number;
  isLoaded?: boolean;
}

export interface FrameState {
  values: (SymbolicValue | undefined)[];
  /** Where each register's first value has been saved, from the first stack pointer. */
  slots: Map<number, number>;
  /** Whether the last change of the stack pointer gave stack back. */
  isLeaving: boolean;
  hasCalled: boolean;
}

export function initialState({ registerNames }: Processor): FrameState {
  const values = registerNames.map((_, origin) => ({ origin, offset: 0 }));
  return { values, slots: new Map(), isLeaving: false, hasCalled: false };
}

/** The register whose first value this is, if any. */
export function originalOf(value: SymbolicValue | undefined): number | undefined {
  return value?.offset === 0 && !value.isLoaded && value.origin >= 0 ? value.origin : undefined;
}

/** How far `value` is from the first value of `register`, if it is known by that. */
export function offsetFrom(register: number, value: SymbolicValue | undefined): number | undefined {
  return value?.origin === register && !value.isLoaded ? value.offset : undefined;
}

export function execute(
  processor: Processor,
  before: FrameState,
  instruction: Instruction,
): FrameState {
  const { sp, preserved } = processor;
  if (instruction.effects.length === 0 && instruction.flow !== 'call') return before;
  const state: FrameState = { ...before, values: [...before.values] };
  for (const effect of instruction.effects) {
    // Operands are read from `before`, because an instruction may overwrite its own base.
    if (effect.op === 'store') store(processor, effect, before, state);
    else if (!('to' in effect)) state.values[effect.register] = resultOf(sp, effect, before);
    // A comparison is encoded as an operation whose result goes to the pc.
    else if (effect.to < processor.registerNames.length)
      state.values[effect.to] = resultOf(sp, effect, before);
  }
  if (instruction.flow === 'call') {
    const values = state.values.map((value, r) =>
      r === sp || preserved.includes(r) ? value : undefined,
    );
    return { ...state, values, isLeaving: false, hasCalled: true };
  }
  const [from, to] = [offsetFrom(sp, before.values[sp]), offsetFrom(sp, state.values[sp])];
  if (to !== from) state.isLeaving = to !== undefined && (from === undefined || to > from);
  return state;
}

function plus(
  value: SymbolicValue | undefined,
  amount: number | undefined,
): SymbolicValue | undefined {
  if (amount === 0) return value;
  if (!value || value.isLoaded || amount === undefined) return undefined;
  return { origin: value.origin, offset: (value.offset + amount) | 0 };
}

const constant = (offset: number | undefined): SymbolicValue | undefined =>
  offset === undefined ? undefined : { origin: CONSTANT, offset };

function resultOf(
  sp: number,
  effect: Effect,
  { values, slots }: FrameState,
): SymbolicValue | undefined {
  switch (effect.op) {
    case 'set':
      return constant(effect.value);
    case 'add':
      return plus(values[effect.from], effect.amount);
    case 'shift': {
      if (effect.amount === 0) return values[effect.from];
      const value = offsetFrom(CONSTANT, values[effect.from]);
      return constant(value && value << effect.amount);
    }
    case 'sum': {
      if (effect.shift) return undefined;
      const other = offsetFrom(CONSTANT, values[effect.other]);
      if (other !== undefined) return plus(values[effect.from], effect.sign * other);
      const first = offsetFrom(CONSTANT, values[effect.from]);
      return effect.sign === 1 ? plus(values[effect.other], first) : undefined;
    }
    default: {
      const place = plus(values[effect.base], effect.offset);
      if (!place || place.isLoaded || place.origin === CONSTANT) return undefined;
      const saved = [...slots].find(([, slot]) => slot === offsetFrom(sp, place));
      return saved ? { origin: saved[0], offset: 0 } : { ...place, isLoaded: true };
    }
  }
}

function store(
  { sp, link, preserved }: Processor,
  { register, base, offset }: { register: number; base: number; offset: number },
  before: FrameState,
  state: FrameState,
): void {
  const slot = offsetFrom(sp, plus(before.values[base], offset));
  const saved = originalOf(before.values[register]);
  if (slot === undefined || saved === undefined || state.slots.has(saved)) return;
  if (saved === link || preserved.includes(saved))
    state.slots = new Map(state.slots).set(saved, slot);
}
