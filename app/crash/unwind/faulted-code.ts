// Turns the registers of a file into those of the code that faulted. The processor knows the way, and
// this module gives it the unwinder and the memory to find it with.
import type { Address } from '../../base/address.ts';
import { uint32At } from '../../base/bytes.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { PROCESSORS } from '../../firmware/processors/list.ts';
import type {
  CpuState,
  NamedRegisters,
  ProcessorFault,
} from '../../firmware/processors/processor.ts';
import type { FaultedCode, RunningFunction } from '../../firmware/processors/stopped-core.ts';
import type { CapturedCpu, StatedFault } from '../model/crash.ts';
import type { CrashMemory } from '../model/memory.ts';
import { applyRule } from './apply-rule.ts';
import { unwindRegisters } from './from-registers.ts';

const MAX_HANDLER_FRAMES = 64;
const MAX_HANDLER_BYTES = 4096;
/** More than one place is already too many to choose from. */
const MAX_PLACES = 16;

export interface FaultedCpu extends Pick<FaultedCode, 'handlerPc' | 'lack'> {
  cpu: CpuState | null;
  fault: ProcessorFault | null;
  /** A guess, where `cpu` has no pc. */
  probableCpu?: CpuState;
}

export function findFaultedCpu(
  { family, registers, isHalted = false, statedFault }: CapturedCpu,
  program: Program | null,
  memory: CrashMemory,
): FaultedCpu {
  if (!family || !registers) return { cpu: null, fault: withStated(null, statedFault) };
  const processor = PROCESSORS[family];
  const found: FaultedCode = processor.findFaultedCode?.({
    registers,
    isHalted,
    memory: memory.captured,
    instructionAt: (at) => (program?.isCode(at) ? program.instructionAt(at) : undefined),
    findWords: (words) => findWords(memory, words),
    backtrace(named) {
      const cpu = processor.faults.readState(named);
      const inputs = { processor, program, memory: memory.captured };
      const { frames, end } = unwindRegisters(
        inputs,
        cpu,
        cpu.stackPointer(undefined),
        'registers',
        {},
      );
      const functions = frames
        .slice(0, MAX_HANDLER_FRAMES)
        .map((frame) => describeFunction(frame, program, memory));
      return { functions, isComplete: end.reason === 'entry' };
    },
  }) ?? { registers };

  const stateOf = (named: NamedRegisters): CpuState => {
    const state = processor.faults.readState(named);
    const pc = state.pc && state.pc - bytesPastTrap(state.pc, statedFault, memory);
    return { ...state, pc, fault: withStated(found.fault ?? state.fault, statedFault)! };
  };
  const cpu = stateOf(found.registers);
  const { handlerPc, lack, probable } = found;
  return { cpu, fault: cpu.fault, handlerPc, lack, probableCpu: probable && stateOf(probable) };
}

/** The instruction after a trap may be of another line, or of the next function. */
function bytesPastTrap(pc: Address, stated: StatedFault | undefined, memory: CrashMemory): number {
  const { raisedBy = [] } = stated ?? {};
  const before = memory.read(pc - raisedBy.length, raisedBy.length);
  return raisedBy.every((byte, i) => before[i] === byte) ? raisedBy.length : 0;
}

/** Status registers are believed before the firmware's own words. */
function withStated(read: ProcessorFault | null, stated?: StatedFault): ProcessorFault | null {
  if (!stated || (read && read.cause !== 'unknown' && read.cause !== 'halted')) return read;
  const evidence = [...stated.evidence, ...(read?.evidence ?? [])];
  return { exception: null, flags: [], address: null, ...read, ...stated, evidence };
}

function describeFunction(
  frame: MachineFrame,
  program: Program | null,
  memory: CrashMemory,
): RunningFunction {
  const { pc } = frame;
  if (!program) return { pc, code: undefined, entry: undefined, isCalled: false };
  const range = program.functionAt(lookupAddress(frame));
  const rule = frame.registers[program.processor.sp] !== undefined && program.bestRule(frame);
  const caller = rule ? applyRule(program, memory.captured, rule, frame) : undefined;
  const link = caller?.returnAddress;
  const call =
    link === undefined ? undefined : program.callBefore(program.processor.codeAddress(link));
  return {
    pc,
    code: range && {
      start: range.start,
      bytes: memory.read(range.start, Math.min(range.end - range.start, MAX_HANDLER_BYTES)),
    },
    entry: caller && { registers: caller.registers, link },
    isCalled: range !== undefined && call?.target === range.start,
  };
}

function findWords(memory: CrashMemory, words: (number | undefined)[]): Address[] {
  const places = new Set<Address>();
  const anchor = words.findLastIndex((word) => word !== undefined);
  const holdsAll = (address: Address): boolean =>
    words.every((word, i) => word === undefined || memory.word(address + 4 * i, true) === word);
  for (const { address, bytes } of anchor < 0 ? [] : memory.ranges) {
    for (let at = -address & 3; at + 4 <= bytes.length && places.size < MAX_PLACES; at += 4) {
      const start = address + at - 4 * anchor;
      if (uint32At(bytes, at) === words[anchor] && holdsAll(start)) places.add(start);
    }
  }
  return [...places];
}
