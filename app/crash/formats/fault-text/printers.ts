// What particular printers say in words. Registers and rows need no rule here, since every printer's
// are found in the same way. A rule names the printer, reads a sentence, or keeps a line that only
// looks like registers from being read as such.
import type { Address } from '../../../base/address.ts';
import type { CapturedThread, StatedFault } from '../../model/crash.ts';

export type Printer =
  | 'Zephyr'
  | 'ESP-IDF'
  | 'Mbed OS'
  | 'NuttX'
  | 'CmBacktrace'
  | 'Rust'
  | 'GDB'
  | 'J-Link'
  | 'OpenOCD'
  | 'pyOCD';

export const isDebugger = (printer: Printer | null): boolean =>
  printer === 'GDB' || printer === 'J-Link' || printer === 'OpenOCD' || printer === 'pyOCD';

export interface Remark {
  printer?: Printer;
  /** `opens` begins a fault, and `ends` follows one. A `filler` belongs to one but says nothing. */
  role?: 'opens' | 'ends' | 'filler';
  /** Whether the line is enough to make a crash of the few values near it. */
  isSure?: boolean;
  /** Whether the registers in the line count too. */
  hasRegisters?: boolean;
  reason?: string;
  /** The bits of a Cortex-M's CFSR that the line puts in words. */
  cfsr?: number;
  stated?: Partial<StatedFault>;
  thread?: Partial<Omit<CapturedThread, 'name'>> & { name?: string };
  /** The registers and backtrace of this core follow. */
  core?: number;
  /** Some of the device's own backtrace, with the stack pointer of its first frame. */
  trace?: { addresses: Address[]; sp?: Address; end?: string };
  elfDigest?: string;
}

type Rule = [RegExp, Remark | ((...groups: string[]) => Remark)];

let rules: Rule[] | undefined;

const listRules = (): Rule[] => [
  [
    /(?:^|\s)([a-z]\w{0,15}) {2,16}0x(0|[1-9a-f][\da-f]*)\s+(?:-?\d+$|0x\2\b|\w+:\d|\[ )/,
    { printer: 'GDB', hasRegisters: true },
  ],
];

export function findRemark(line: string): Remark | undefined {
  for (const [pattern, remark] of (rules ??= listRules())) {
    const match = pattern.exec(line);
    if (match) return typeof remark === 'function' ? remark(...match.slice(1)) : remark;
  }
  return undefined;
}
