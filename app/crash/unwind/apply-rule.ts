import type { Address } from '../../base/address.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { UnwindRule } from '../../firmware/call-frames/rules.ts';
import type { Registers, WordMemory } from '../../firmware/processors/processor.ts';
import { evaluate } from './expression.ts';

/** What a rule makes of a frame, before anything is checked. */
export interface Caller {
  sp: Address;
  registers: Registers;
  /** As it was kept, so perhaps with the Thumb bit, or an EXC_RETURN. */
  returnAddress: number | undefined;
}

/** The frame must have its stack pointer. Undefined if the rule's base register is unknown. */
export function applyRule(
  program: Program,
  memory: WordMemory,
  rule: UnwindRule,
  frame: MachineFrame,
): Caller | undefined {
  const { sp, link, preserved, code } = program.processor;
  const cfa = cfaOf(program, memory, rule, frame);
  if (cfa === undefined) return undefined;

  const recover = (register: number): number | undefined => {
    const how = rule.registers.get(register);
    switch (how?.kind) {
      case undefined:
        return frame.registers[register];
      case 'lost':
        return undefined;
      case 'saved': {
        const slot = cfa + how.cfaOffset;
        // A slot below the stack pointer has been popped, so the register has its value again.
        return slot < frame.registers[sp]! ? frame.registers[register] : memory.word(slot);
      }
      case 'cfa-plus':
        return cfa + how.cfaOffset;
      case 'in-register':
        return frame.registers[how.register];
      case 'computed':
        return evaluate(how.expression, frame.registers, memory, cfa);
      case 'saved-at': {
        const slot = evaluate(how.expression, frame.registers, memory, cfa);
        return slot === undefined ? undefined : memory.word(slot);
      }
    }
  };

  const registers: Registers = [];
  for (const register of preserved) registers[register] = recover(register);
  registers[sp] = cfa;
  // A shared prologue returns through another register, and leaves the link register alone.
  if (code.sharedPrologueLink !== undefined && rule.returnRegister !== link && !frame.isCaller)
    registers[link] = frame.registers[link];
  return { sp: cfa, registers, returnAddress: recover(rule.returnRegister) };
}

function cfaOf(
  program: Program,
  memory: WordMemory,
  { cfa }: UnwindRule,
  frame: MachineFrame,
): Address | undefined {
  if ('expression' in cfa) return evaluate(cfa.expression, frame.registers, memory);
  const base = frame.registers[cfa.register];
  if (base !== undefined) return base + cfa.offset;
  // Zephyr keeps the frame pointer off the stack, but the code says where it points.
  const offset = program.fromEntry(lookupAddress(frame))?.rule?.spOffsets?.get(cfa.register);
  const sp = frame.registers[program.processor.sp]!;
  return offset === undefined ? undefined : sp + offset + cfa.offset;
}
