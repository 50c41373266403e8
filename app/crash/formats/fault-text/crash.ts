// Puts what was read from a printed fault into the crash model.
import { encodeUtf8 } from '../../../base/bytes.ts';
import { ASSUMED_PROCESSOR, PROCESSORS } from '../../../firmware/processors/list.ts';
import type { CpuFamily } from '../../../firmware/processors/processor.ts';
import { crashOfCore } from '../../model/blank.ts';
import type {
  CapturedCore,
  CapturedCpu,
  CapturedThread,
  CrashContent,
  DeviceText,
  StatedFault,
} from '../../model/crash.ts';
import { readReason } from '../zephyr/reasons.ts';
import { readCoreState, type CoreState } from './core-state.ts';
import type { PrintedFault } from './read-fault.ts';
import { valuesOf } from './registers.ts';
import type { Printer, Remark } from './remark.ts';

/** An assert's own message follows within this many lines. */
const DETAIL_REACH = 2;

function howToCapture(printer: Printer | null, isHalted: boolean): CapturedCore['howToCapture'] {
  const all = (advice: string): CapturedCore['howToCapture'] => ({
    stack: advice,
    'stack-pointer': advice,
    'thread-stack-pointer': advice,
    memory: advice,
  });
  if (printer === 'Zephyr')
    return all('For the stack and variables, build with CONFIG_DEBUG_COREDUMP=y.');
  if (printer === 'ESP-IDF')
    return all("For every task and its variables, turn on core dumps in ESP-IDF's menuconfig.");
  const command = printer && DUMP_COMMANDS[printer];
  if (isHalted && command) return { stack: `For more frames, add the output of \`${command}\`.` };
  const print = 'print sp in the fault handler too, and about 64 words of the stack from there.';
  return isHalted ? {} : { 'stack-pointer': `For the whole backtrace, ${print}` };
}

const DUMP_COMMANDS: Partial<Record<Printer, string>> = {
  GDB: 'x/128wx $sp`, and in a thread of `x/128wx $psp',
  'J-Link': 'mem32 ADDRESS 0x80`, with the ADDRESS in `MSP` and in `PSP',
  OpenOCD: 'mdw ADDRESS 128`, with the ADDRESS in `msp` and in `psp',
  pyOCD: 'read32 ADDRESS 512`, with the ADDRESS in `msp` and in `psp',
};

const encoded = (text: string | undefined): DeviceText | undefined =>
  text === undefined ? undefined : encodeUtf8(text);

/** The first value that any line gives. */
function said<Key extends keyof Remark>(remarks: Remark[], key: Key): Remark[Key] | undefined {
  return remarks.find((remark) => remark[key] !== undefined)?.[key];
}

function statedFaultOf(fault: PrintedFault, state: CoreState): StatedFault | undefined {
  const { remarks } = fault.cores[0]!;
  const number = said(remarks, 'zephyrReason');
  const ofPrinter =
    number === undefined ? said(remarks, 'stated') : readReason(number, state.family).statedFault;
  const { exceptions, faults } = PROCESSORS[state.family];
  if (!exceptions || state.isHalted) return ofPrinter;
  const flags = remarks.flatMap((remark) => remark.flags ?? []);
  const flagged = exceptions.printed.withFlags(valuesOf(state.registers), flags);
  const ofFlags = flagged && faults.readState(flagged).fault;
  if (!ofPrinter && !ofFlags && !fault.exception) return undefined;
  return {
    cause: 'unknown',
    ...ofPrinter,
    ...ofFlags,
    ...(ofPrinter?.passedStackLimit && { passedStackLimit: true, failedStacking: true }),
    exception: ofPrinter?.exception ?? fault.exception ?? null,
    evidence: [...(ofFlags?.evidence ?? []), ...(ofPrinter?.evidence ?? [])],
  };
}

function reasonOf({ cores: [core], family }: PrintedFault): DeviceText | undefined {
  const { remarks } = core!;
  const stated = remarks.find(({ reason }) => reason !== undefined);
  const number = said(remarks, 'zephyrReason');
  if (!stated) return number === undefined ? undefined : readReason(number, family).reason;
  const detail = remarks.find(
    ({ detail, line }) => detail && line > stated.line && line <= stated.line + DETAIL_REACH,
  )?.detail;
  return encoded(detail ? `${stated.reason} (${detail})` : stated.reason);
}

function threadsOf(fault: PrintedFault, state: CoreState): CapturedThread[] {
  const [own, ...others] = fault.cores;
  const { remarks } = own!;
  const cpu = PROCESSORS[state.family].faults.readState(valuesOf(state.registers));
  const [, task] =
    remarks.find(({ taskOfCore }) => taskOfCore?.[0] === (own!.name ?? 'Core 0'))?.taskOfCore ?? [];
  const name = said(remarks, 'threadName') ?? task ?? (others.length > 0 ? own!.name : undefined);
  const id = said(remarks, 'threadId');
  const stack = state.stacks.at(-1);
  const running: CapturedThread = {
    name: encoded(name),
    id: id === undefined ? undefined : BigInt(id),
    state: 'RUNNING',
    stackStart: stack?.start,
    stackLimit: stack?.limit,
  };
  const active = {
    isActive: true,
    stackPointer: cpu.stackPointer(undefined),
    listedBacktrace: state.trace,
  };
  const isNamed = (name ?? id ?? stack) !== undefined;
  const isInHandler = said(remarks, 'isInInterrupt') || cpu.mode === 'handler';
  const handler = { name: encoded('Interrupt handler'), state: 'INTERRUPT_HANDLER', ...active };
  const crashed = isInHandler
    ? [handler, ...(isNamed ? [running] : [])]
    : [{ ...running, ...active }];
  return [
    ...(isNamed || state.trace.length > 0 ? crashed : []),
    ...others.map((other) => {
      const its = readCoreState(fault.printer, other, state.family);
      const registers = valuesOf(its.registers);
      return { name: encoded(other.name), state: 'UNKNOWN', registers, listedBacktrace: its.trace };
    }),
  ];
}

/** Where the names fit several processors, that of the ELF decides. */
export const stateOf = (fault: PrintedFault, elfFamily: CpuFamily | null): CoreState =>
  readCoreState(
    fault.printer,
    fault.cores[0]!,
    fault.family ?? elfFamily ?? ASSUMED_PROCESSOR.family,
  );

export function crashOf(fault: PrintedFault): CrashContent {
  const assumed = stateOf(fault, null);
  const readCpu = (elfFamily: CpuFamily | null): CapturedCpu => {
    const state = fault.family ? assumed : stateOf(fault, elfFamily);
    const { family, isHalted } = state;
    return {
      family,
      registers: valuesOf(state.registers),
      isHalted,
      statedFault: statedFaultOf(fault, state),
    };
  };
  const remarks = fault.cores.flatMap((core) => core.remarks);
  const memory = fault.cores.flatMap((core, i) =>
    i === 0 ? assumed.memory : readCoreState(fault.printer, core, assumed.family).memory,
  );
  return crashOfCore(
    readCpu(null),
    {
      readCpu,
      build: {
        family: fault.family,
        elfDigest: said(remarks, 'elfDigest'),
        project: encoded(said(remarks, 'project')),
        version: said(remarks, 'version'),
      },
      reason: reasonOf(fault),
      threads: threadsOf(fault, assumed),
      memory: memory.map((piece) => ({ ...piece, kind: 'stack' })),
      howToCapture: howToCapture(fault.printer, assumed.isHalted),
    },
    [...fault.problems, ...assumed.problems],
  );
}
