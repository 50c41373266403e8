// Follows a register back through the instructions before a fault, to the variable that it came from.
// It goes back only while a single instruction leads to each, so the path is certain. At each step it
// asks the debug information whether a variable is in the register, and else follows the operands.
import { hex, type Address } from '../../base/address.ts';
import { memoize } from '../../base/memoize.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { CodeMarks } from '../../firmware/disassembly/code-marks.ts';
import type { Effect, Instruction, MemoryOperand } from '../../firmware/processors/instruction.ts';
import type { Core } from '../core/core.ts';
import { memberAt, placesOf, pointeeAt, type VariablePlace } from '../variables/places.ts';

const MAX_STEPS_BACK = 24;

export interface RegisterOrigin {
  /** Such as `is the variable p`. */
  phrase: string;
  /** C text for the value, or for what it was computed from. */
  variable: string | null;
  /** Set if the register is this pointer plus `offset`. */
  pointer?: VariablePlace;
  offset: number;
}

/** The instruction that last wrote a register. Without an effect, it is a call. */
interface Definition {
  /** Steps count backwards from the fault, which is 0, and stand for the moment before an instruction. */
  step: number;
  effect?: Effect;
}

const keyOf = (register: number, step: number): number => (step << 8) | register;

const writtenBy = (effect: Effect): number | undefined =>
  'to' in effect ? effect.to : effect.op === 'load' ? effect.register : undefined;

export class RegisterHistory {
  private readonly frame: MachineFrame;
  private readonly steps: { pc: Address; instruction?: Instruction }[];

  /** The first of `frames` is stopped at the instruction in question. */
  constructor(
    private readonly core: Core,
    private readonly program: Program,
    private readonly frames: MachineFrame[],
  ) {
    this.frame = frames[0]!;
    this.steps = [{ pc: this.frame.pc }];
    const { sp, code } = program.processor;
    for (const pc of program.pathTo(this.frame.pc, MAX_STEPS_BACK)) {
      const instruction = program.instructionAt(pc)!;
      if (
        code.hasUnknownEffects(instruction) ||
        instruction.effects.some((effect) => writtenBy(effect) === sp)
      )
        break;
      this.steps.push({ pc, instruction });
    }
  }

  valueOf(register: number, step = 0): number | undefined {
    const { zero, globalPointer, preserved, sp } = this.program.processor;
    if (register === zero) return 0;
    if (register === globalPointer)
      return new CodeMarks(this.core.images!.at(this.frame.pc).elf).globalPointer;
    const isKept = this.steps
      .slice(1, step + 1)
      .every(({ instruction }) =>
        instruction!.flow === 'call'
          ? register === sp || preserved.includes(register)
          : !instruction!.effects.some((effect) => writtenBy(effect) === register),
      );
    const held = this.frame.registers[register];
    // A caller has lost the registers that its callee may use, but its code may still show them.
    if (isKept && (held !== undefined || !this.frame.isCaller)) return held;
    const { effect, step: at = 0 } = this.definitionOf(register, step) ?? {};
    const value = effect && this.resultOf(effect, at);
    return value === undefined || Number.isNaN(value) ? undefined : value >>> 0;
  }

  /** NaN if an operand is unknown. */
  private resultOf(effect: Effect, step: number): number | undefined {
    const operand = (register: number, shift = 0): number =>
      (this.valueOnce(keyOf(register, step)) * 2 ** shift) % 2 ** 32;
    if (effect.op === 'set' && effect.value !== undefined) return effect.value;
    if (effect.op === 'set' && effect.upperHalf !== undefined)
      return (operand(effect.to) % 0x10000) + effect.upperHalf * 0x10000;
    if (effect.op === 'add') return operand(effect.from) + effect.amount;
    if (effect.op === 'shift') return operand(effect.from, effect.amount);
    if (effect.op === 'sum')
      return operand(effect.from) + effect.sign * operand(effect.other, effect.shift);
    const mayHaveChanged = this.steps
      .slice(1, step)
      .some(({ instruction }) => instruction!.access === 'store' || instruction!.flow === 'call');
    const place = mayHaveChanged ? undefined : this.loadedFrom(step);
    return place === undefined ? undefined : this.core.memory.word(place);
  }

  /** The address that the register was loaded from, if it was. */
  sourceOf(register: number): Address | undefined {
    let definition = this.definitionOf(register, 0);
    while (definition?.effect?.op === 'add')
      definition = this.definitionOf(definition.effect.from, definition.step);
    return definition?.effect && this.loadedFrom(definition.step);
  }

  originOf(register: number): RegisterOrigin | undefined {
    return this.trace(register, 0) ?? this.byValue(register);
  }

  private trace(register: number, step: number): RegisterOrigin | undefined {
    const { zero, result, sp } = this.program.processor;
    if (register === sp || register === zero) return undefined;
    const definition = this.definitionOf(register, step);
    // A variable may be said to leave its register as soon as it is last used, and still be there.
    for (let at = step; at < (definition?.step ?? this.steps.length); at++) {
      const held = this.variableIn(register, at);
      if (held) return held;
    }
    if (!definition) return undefined;
    const { effect, step: at } = definition;
    if (!effect) return register === result ? this.returnedBy(at) : undefined;
    if (effect.op === 'add') {
      const from = this.trace(effect.from, at);
      if (!from || effect.amount === 0) return from;
      return { ...computedFrom(from), pointer: from.pointer, offset: from.offset + effect.amount };
    }
    if (effect.op === 'sum' || effect.op === 'shift') {
      const operands = effect.op === 'sum' ? [effect.from, effect.other] : [effect.from];
      const origins = operands.flatMap((one) => this.traceOnce(keyOf(one, at)) ?? []);
      const from = origins.find(({ pointer }) => pointer) ?? origins[0];
      return from && computedFrom(from);
    }
    return this.loaded(at);
  }

  // Sums have two operands, so without these a chain of them takes exponential time.
  private readonly traceOnce = memoize((key: number): RegisterOrigin | undefined =>
    this.trace(key & 0xff, key >> 8),
  );
  private readonly valueOnce = memoize(
    (key: number): number => this.valueOf(key & 0xff, key >> 8) ?? NaN,
  );

  private definitionOf(register: number, after: number): Definition | undefined {
    const { preserved } = this.program.processor;
    for (let step = after + 1; step < this.steps.length; step++) {
      const { effects, flow } = this.steps[step]!.instruction!;
      const effect = effects.findLast((one) => writtenBy(one) === register);
      if (effect || (flow === 'call' && !preserved.includes(register))) return { step, effect };
    }
    return undefined;
  }

  private variableIn(register: number, step: number): RegisterOrigin | undefined {
    const holders = this.placesAt(step).flatMap((place) =>
      place.homes.flatMap((home) =>
        'register' in home && home.register === register ? [{ place, home }] : [],
      ),
    );
    const found = holders.find(({ place }) => place.type.kind === 'pointer') ?? holders[0];
    return found && asVariable(found.place, found.home.offset);
  }

  /** The address of the one word that the instruction of this step loads. */
  private loadedFrom(step: number): Address | undefined {
    const access = this.wordLoadAt(step);
    const address = access
      ? this.valueOnce(keyOf(access.base, step)) + this.reachOf(access, step)
      : NaN;
    return Number.isNaN(address) ? undefined : address >>> 0;
  }

  /** How far from its base an access is; NaN if its index is unknown. */
  private reachOf({ index, shift = 0, offset }: MemoryOperand, step: number): number {
    return index === undefined ? offset : this.valueOnce(keyOf(index, step)) * 2 ** shift;
  }

  private wordLoadAt(step: number): MemoryOperand | undefined {
    const access = this.program.memoryOperandAt(this.steps[step]!.pc);
    const isLiteral = access?.base === this.program.processor.pc;
    const isWord = access?.isLoad && access.size === this.core.memory.wordSize;
    return isWord && !isLiteral ? access : undefined;
  }

  private loaded(step: number): RegisterOrigin | undefined {
    const access = this.wordLoadAt(step);
    const address = this.loadedFrom(step);
    for (const place of address === undefined ? [] : this.placesAt(step)) {
      for (const home of place.homes) {
        const within = 'address' in home ? address! - home.address : -1;
        if (within >= 0 && within < home.size) return asVariable(place, home.offset + within);
      }
    }
    const through = access && this.traceOnce(keyOf(access.base, step));
    const reach = access ? this.reachOf(access, step) : NaN;
    const member =
      through?.pointer &&
      !Number.isNaN(reach) &&
      pointeeAt(through.pointer, through.offset + (reach | 0));
    if (member) return { phrase: `was loaded from ${member}`, variable: member, offset: 0 };
    const global = address === undefined ? undefined : this.globalAt(address);
    if (global) return global;
    const source = address === undefined ? '' : ` from ${hex(address, 8)}`;
    const way = through?.variable ? ` through ${through.variable}` : '';
    return source || way
      ? { phrase: `was loaded${source}${way}`, variable: null, offset: 0 }
      : undefined;
  }

  /** By its symbol alone: finding a global's type means reading all of the debug information. */
  private globalAt(address: Address): RegisterOrigin | undefined {
    const symbolizer = this.core.images!.at(this.frame.pc).symbolizer();
    const symbol = symbolizer.symbols.objectAt(address);
    if (!symbol) return undefined;
    const variable = symbolizer.displayName(symbol.name);
    const isWhole = symbol.size <= this.core.memory.wordSize;
    const part = isWhole ? '' : `offset ${address - symbol.address} of `;
    return { phrase: `was loaded from ${part}${variable}`, variable, offset: 0 };
  }

  private returnedBy(step: number): RegisterOrigin | undefined {
    const { target } = this.steps[step]!.instruction!;
    const name =
      target === undefined
        ? null
        : this.core.symbolize([{ pc: target, isCaller: false }]).at(-1)!.function;
    return name === null
      ? undefined
      : { phrase: `was returned by ${name}`, variable: null, offset: 0 };
  }

  /** The last resort: the one pointer in scope that has the same value. */
  private byValue(register: number): RegisterOrigin | undefined {
    const value = this.frame.registers[register];
    const [place, other] = this.placesAt(0).filter(({ pointsTo }) => pointsTo === value);
    if (!place || other) return undefined;
    return {
      phrase: `equals the variable ${place.name}`,
      variable: place.name,
      pointer: place,
      offset: 0,
    };
  }

  /** For earlier steps only the homes and types hold, since the registers are those of the fault. */
  private readonly placesAt = memoize((step: number): VariablePlace[] =>
    placesOf(this.core, [{ ...this.frame, pc: this.steps[step]!.pc }, ...this.frames.slice(1)], 0),
  );
}

function asVariable(place: VariablePlace, offset: number): RegisterOrigin {
  const variable = memberAt(place, offset);
  const pointer = place.type.kind === 'pointer' ? place : undefined;
  const noun = place.isArgument ? 'argument' : 'variable';
  return { phrase: `is the ${noun} ${variable}`, variable, pointer, offset: 0 };
}

function computedFrom({ variable, phrase }: RegisterOrigin): RegisterOrigin {
  const source = variable ?? `a value that ${phrase}`;
  return { phrase: `was computed from ${source}`, variable, offset: 0 };
}
