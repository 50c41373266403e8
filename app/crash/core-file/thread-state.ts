// The registers with which GDB begins each thread's backtrace.
import type { Address } from '../../base/address.ts';
import type { Processor, Registers } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import { contextWords, locateFrames, type LocatedFrame, type Stack } from '../memory/stack.ts';

export interface ThreadState {
  pc: Address | undefined;

  status: number | undefined;
  registers: Registers;
  /** Stack words that were not captured, but follow from the device's own backtrace. */
  rebuilt: Map<Address, number>;
}

export function threadStateOf(core: Core, processor: Processor, stack: Stack): ThreadState {
  const [first] = stack.frames;
  const live = stack.isFaulting ? core.cpu : null;
  const registers = processor.registerNames.map(
    (name, r) => first?.registers[r] ?? live?.registers[name],
  );
  const located = locateFrames(core, stack);
  registers[processor.sp] ??= located[0]?.start ?? stack.pointer;
  const state = {
    pc: first?.pc,
    status: live ? live.status : savedStatus(core, processor, stack),
    registers,
    rebuilt: new Map<Address, number>(),
  };
  rebuildLinks(processor, located, state);
  return state;
}

function savedStatus(core: Core, processor: Processor, stack: Stack): number | undefined {
  const [start, end] = [stack.pointer, stack.frames[0]?.registers[processor.sp]];
  if (start === undefined || end === undefined) return undefined;
  const space = core.memory;
  const words = contextWords(core, { start, end }, stack.trace.layout);
  const index = words.findIndex((word) => word?.holds === 'status');
  return index < 0 ? undefined : space.word(start + space.wordSize * index);
}

/** Supplies the return addresses and frame pointers that Snout has worked out and GDB cannot. */
function rebuildLinks(processor: Processor, located: LocatedFrame[], state: ThreadState): void {
  /** Puts a frame's register where its callees left it. */
  const supply = (index: number, register: number, value: number): void => {
    for (let callee = index - 1; callee >= 0; callee--) {
      const { rule, start, end } = located[callee]!;
      const how = rule?.registers.get(register);
      if (how && how.kind !== 'saved') return;
      if (how && end + how.cfaOffset >= start) {
        state.rebuilt.set(end + how.cfaOffset, value);
        return;
      }
    }
    state.registers[register] ??= value;
  };
  located.forEach(({ frame, rule, end, isEstimate }, index) => {
    const link = located[index - 1]?.rule?.returnRegister;
    if (isEstimate && link !== undefined) supply(index, link, processor.codePointer(frame.pc));
    const cfa = rule && 'register' in rule.cfa ? rule.cfa : undefined;
    if (cfa && cfa.register !== processor.sp && frame.registers[cfa.register] === undefined)
      supply(index, cfa.register, end - cfa.offset);
  });
}
