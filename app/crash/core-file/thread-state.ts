// The registers with which GDB begins each thread's backtrace.
import type { Address } from '../../base/address.ts';
import type { Core } from '../analysis/core.ts';
import {
  ARCHITECTURES,
  type Architecture,
  type CpuFamily,
} from '../../firmware/processors/architecture.ts';
import { AddressSpace } from '../memory/address-space.ts';
import { contextWords, STATUS_WORD } from '../memory/context-words.ts';
import { locateFrames, type LocatedFrame, type Stack } from '../memory/stack.ts';
import type { Registers } from '../../firmware/call-frames/rules.ts';

export interface ThreadState {
  pc: Address | undefined;
  /** Arm's xPSR. */
  status: number | undefined;
  registers: Registers;
  /** Stack words that were not captured, but follow from the device's own backtrace. */
  rebuilt: Map<Address, number>;
}

export function threadStateOf(core: Core, family: CpuFamily, stack: Stack): ThreadState {
  const architecture = ARCHITECTURES[family];
  const [first] = stack.frames;
  const live = stack.isFaulting ? core.cpu?.registers : undefined;
  const registers = architecture.registerNames.map(
    (name, r) => first?.registers[r] ?? live?.[name],
  );
  const located = locateFrames(core, stack);
  registers[architecture.sp] ??= located[0]?.start ?? stack.pointer;
  const state = {
    pc: first?.pc,
    status: live ? live['psr'] : savedStatus(core, family, stack),
    registers,
    rebuilt: new Map<Address, number>(),
  };
  rebuildLinks(architecture, located, state);
  return state;
}

function savedStatus(core: Core, family: CpuFamily, stack: Stack): number | undefined {
  const [start, end] = [stack.pointer, stack.frames[0]?.registers[ARCHITECTURES.arm.sp]];
  if (family !== 'arm' || start === undefined || end === undefined) return undefined;
  const index = contextWords(core, { start, end }, stack.trace.layout).indexOf(STATUS_WORD);
  return index < 0 ? undefined : AddressSpace.of(core).word(start + 4 * index);
}

/** Supplies the return addresses and frame pointers that Snout has worked out and GDB cannot. */
function rebuildLinks(
  { sp, family }: Architecture,
  located: LocatedFrame[],
  state: ThreadState,
): void {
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
    if (isEstimate && link !== undefined)
      supply(index, link, frame.pc + (family === 'arm' ? 1 : 0));
    const cfa = rule && 'register' in rule.cfa ? rule.cfa : undefined;
    if (cfa && cfa.register !== sp && frame.registers[cfa.register] === undefined)
      supply(index, cfa.register, end - cfa.offset);
  });
}
