// The registers and memory of one core, once it is known which processor printed them.
import type { Address } from '../../../base/address.ts';
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type { CpuFamily } from '../../../firmware/processors/processor.ts';
import type { MemoryPiece } from '../../model/crash.ts';
import { joinRows, placeRows, wordIn, type PlacedRow } from './memory.ts';
import type { PrintedCore } from './read-fault.ts';
import { RANK, registerOf, registersOf } from './register-names.ts';
import { numberOf, settleRegisters, valuesOf, type RegisterMap } from './registers.ts';
import { isDebugger, type Printer } from './remark.ts';

export interface Stack {
  limit: Address;
  start: Address;
}

export interface CoreState {
  family: CpuFamily;
  isHalted: boolean;
  registers: RegisterMap;
  rows: PlacedRow[];
  memory: MemoryPiece[];
  /** The stacks whose bounds were printed. */
  stacks: Stack[];
  /** The device's own backtrace, from the pc. */
  trace: Address[];
  problems: string[];
}

/** The likeliest first. */
function stackPointersOf(registers: RegisterMap, family: CpuFamily): Address[] {
  const values = valuesOf(registers);
  const own = PROCESSORS[family].faults.readState(values).stackPointer(undefined);
  return [own, values['psp'], values['msp']].flatMap((value) => value || []);
}

function stacksOf({ remarks }: PrintedCore): Stack[] {
  let limit: Address | undefined;
  return remarks.flatMap(({ stackLimit, stackSize }) => {
    limit = stackLimit ?? limit;
    return limit && stackSize && stackSize > 0 ? [{ limit, start: limit + stackSize }] : [];
  });
}

/** NuttX fills the last row of a stack with zeros. */
function withinStacks(row: PlacedRow, stacks: Stack[]): PlacedRow {
  const { address, bytes } = row;
  const stack = stacks.find(({ start }) => address <= start && start < address + bytes.length);
  return stack ? { ...row, bytes: bytes.subarray(0, stack.start - address) } : row;
}

/** Also gives a backtrace that came without registers its pc and stack pointer. */
function readTrace(core: PrintedCore, family: CpuFamily, registers: RegisterMap): Address[] {
  const first = core.remarks.find(({ trace }) => trace?.length);
  if (!first) return [];
  const { windows, code, faults } = PROCESSORS[family];
  // A walk of register windows prints each address less the size of a call.
  const shift = windows ? code.callSizes[0]! : 0;
  const printed = core.remarks.flatMap(({ trace }) => trace ?? []);
  if (printed[1] === printed[2] && core.remarks.some(({ isLinkRegister }) => isLinkRegister))
    printed.splice(1, 1);
  const trace = printed.map((address) => (shift ? (address + shift) >>> 0 : address));
  const { pcName } = faults;
  const spName = registerOf(family, 'sp')!;
  if (first.traceSp !== undefined) {
    if (!registers.has(pcName)) registers.set(pcName, { value: trace[0]!, line: first.line });
    if (!registers.has(spName)) registers.set(spName, { value: first.traceSp, line: first.line });
  }
  const pc = registers.get(pcName)?.value;
  // ESP-IDF 3 subtracts nothing from the first address, and Zephyr leaves out a pc outside the code.
  if (pc === undefined || pc === trace[0]) return trace;
  return [pc, ...trace.slice(first.traceSp === undefined ? 0 : 1)];
}

export function readCoreState(
  printer: Printer | null,
  core: PrintedCore,
  family: CpuFamily,
): CoreState {
  const asHalted = settleRegisters(core.pairs, family, true);
  const rules = PROCESSORS[family].exceptions?.printed;
  // The list of a debugger that Snout does not know shows itself by being that of a fault handler.
  const isHalted = printer
    ? isDebugger(printer)
    : (rules?.isOfHandler(valuesOf(asHalted)) ?? false);
  // The printers that Snout knows give the lr of the code, whatever its value.
  const rank = printer ? RANK.stacked : undefined;
  const pairs = core.pairs.map((pair) => ({ ...pair, rank: rank ?? pair.rank }));
  const registers = isHalted ? asHalted : settleRegisters(pairs, family, false);
  if (core.remarks.some(({ hasFalseCause, zephyrReason }) => hasFalseCause || zephyrReason === 2))
    for (const name of ['mcause', 'mtval', 'exccause', 'excvaddr']) registers.delete(name);
  const correct = (): void => {
    for (const { name, value, line } of core.corrections) {
      if (value === 'unknown') registers.delete(name);
      else if (name !== 'processor' && registerOf(family, name) === name)
        registers.set(name, { value: numberOf(value.slice(2), 16), line, isCorrected: true });
    }
  };

  // Corrections come first, since they move what depends on them, and last, since they always win.
  correct();
  const trace = readTrace(core, family, registers);
  const problems: string[] = [];
  const stacks = stacksOf(core);
  const rows = placeRows(core.rows, stackPointersOf(registers, family), problems).map((row) =>
    printer === 'NuttX' ? withinStacks(row, stacks) : row,
  );
  const memory = joinRows(rows, problems);
  const stack = {
    addresses: rows.flatMap(({ address, bytes }) =>
      Array.from({ length: bytes.length >> 2 }, (_, i) => address + 4 * i),
    ),
    word: (address: Address) => wordIn(memory, address),
    beginsAboveFrame: printer === 'CmBacktrace',
  };
  const sp = isHalted ? undefined : rules?.findStackPointer(valuesOf(registers), stack);
  if (sp !== undefined) registers.set('sp', { value: sp, line: rows[0]!.line });
  correct();
  const ordered = registersOf(family).flatMap((name) =>
    registers.has(name) ? [[name, registers.get(name)!] as const] : [],
  );
  return { family, isHalted, registers: new Map(ordered), rows, memory, stacks, trace, problems };
}
