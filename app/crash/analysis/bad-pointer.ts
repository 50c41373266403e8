// Which register held the address that a crash is about, and which variable that was.
import { hex } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { pointeeAt } from '../variables/places.ts';
import type { Core } from '../core/core.ts';
import { RegisterHistory, type RegisterOrigin } from './register-history.ts';
import type { Diagnosis, DiagnosisKind } from './report.ts';

const ACCESSES: DiagnosisKind[] = [
  'null-pointer',
  'wild-pointer',
  'unaligned-access',
  'memory-access',
];

export interface BadPointer {
  pointer: NonNullable<Diagnosis['pointer']>;
  evidence: string[];
  /** Where in memory the bad address was read from. */
  source: number | undefined;
}

/** Reads the function's variables, so it is for a report and too slow for a summary. */
export function findBadPointer(core: Core, kind: DiagnosisKind): BadPointer | undefined {
  const { program, fault } = core;
  const { frames } = core.backtraces.crash;
  if (!program || frames[0]?.foundBy !== 'registers') return undefined;
  if (kind === 'bad-call') return explainCall(core, program, frames);
  const isPrecise = ACCESSES.includes(kind) && fault?.cause !== 'imprecise';
  return isPrecise ? explainAccess(core, program, frames) : undefined;
}

const valueText = (value: number | undefined): string | null =>
  value === undefined ? null : hex(value, 8);

function holding(
  name: string,
  value: number | undefined,
  origin: RegisterOrigin | undefined,
): string {
  if (value === undefined)
    return `${name} was not captured${origin ? `, but ${origin.phrase}` : ''}`;
  return `${name} holds ${hex(value, 8)}${origin ? `, which ${origin.phrase}` : ''}`;
}

function explainAccess(
  core: Core,
  program: Program,
  frames: MachineFrame[],
): BadPointer | undefined {
  const { pc, registers } = frames[0]!;
  const access = program.isCode(pc) ? program.memoryOperandAt(pc) : undefined;
  const { registerNames } = program.processor;
  if (!access || access.base === program.processor.pc) return undefined;
  const { base, index, shift = 0, offset, size } = access;
  const history = new RegisterHistory(core, program, frames);
  const name = registerNames[base]!;
  const value = history.valueOf(base);
  const origin = history.originOf(base);
  const indexValue = index === undefined ? 0 : registers[index];
  const reach = indexValue === undefined ? undefined : ((indexValue << shift) + offset) | 0;
  const address = value === undefined || reach === undefined ? undefined : (value + reach) >>> 0;

  const indexName = index === undefined ? '' : (registerNames[index] ?? 'pc');
  const terms = [
    name,
    ...(indexName ? [`+ ${indexName}${shift ? ` * ${1 << shift}` : ''}`] : []),
    ...(offset ? [`${offset < 0 ? '-' : '+'} ${Math.abs(offset)}`] : []),
  ];
  const member =
    origin?.pointer && reach !== undefined
      ? pointeeAt(origin.pointer, origin.offset + reach)
      : null;
  const action = `${access.isLoad ? 'reads' : 'writes'} ${member ? `${member}: ` : ''}${plural(size, 'byte')} at ${terms.join(' ')}`;
  const parts = [holding(name, value, origin)];
  if (index !== undefined) parts.push(holding(indexName, indexValue, history.originOf(index)));
  const evidence = [`The instruction at ${hex(pc, 8)} ${action}.`, `${parts.join('; ')}.`];
  const recorded = core.fault?.address ?? null;
  if (address !== undefined && recorded === null)
    evidence.push(`By the registers, the address was ${hex(address, 8)}.`);
  else if (address !== undefined && (recorded! < address || recorded! >= address + size))
    evidence.push(
      `That makes ${hex(address, 8)}, not the recorded fault address: the registers or the ELF may be wrong.`,
    );
  return {
    pointer: { register: name, value: valueText(value), variable: origin?.variable ?? null },
    evidence,
    source: history.sourceOf(base),
  };
}

/** Nothing ran at the bad target, so the registers are those of the call but for the link. */
function explainCall(
  core: Core,
  program: Program,
  [target, caller, ...others]: MachineFrame[],
): BadPointer | undefined {
  const call = caller?.foundBy === 'link-register' ? program.callBefore(caller.pc) : undefined;
  if (!call) return undefined;
  // The function that was called may have gone on through the pointer by a tail call.
  const isTailCall = call.target !== undefined;
  const ways = isTailCall
    ? (program.exitsAround(call.target!)?.tailCalls ?? [])
    : [{ at: caller!.pc - call.size, instruction: call }];
  const [way, other] = ways.filter(({ instruction: { via = -1 } }) => {
    const held = target!.registers[via];
    return held !== undefined && program.processor.codeAddress(held) === target!.pc;
  });
  if (!way || other) return undefined;
  const via = way.instruction.via!;
  const registers = target!.registers.with(program.processor.link, undefined);
  const frames = [
    { ...target!, pc: way.at, registers },
    ...(isTailCall ? [caller!] : []),
    ...others,
  ];
  const history = new RegisterHistory(core, program, frames);
  const origin = history.originOf(via);
  const [register, value] = [program.processor.registerNames[via]!, target!.registers[via]];
  return {
    pointer: { register, value: valueText(value), variable: origin?.variable ?? null },
    evidence: [
      `The instruction at ${hex(way.at, 8)} ${isTailCall ? 'jumps' : 'calls'} through ${register}.`,
      `${holding(register, value, origin)}.`,
    ],
    source: history.sourceOf(via),
  };
}
