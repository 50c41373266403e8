// What the window shows of pasted text, before any of it is stored.
import type { CpuFamily } from '../../firmware/processors/processor.ts';
import type { CrashReport } from '../analysis/report.ts';

export const MAX_PASTE_CHARACTERS = 2_000_000;

/** Lines are counted from 0, in the whole text. */
export interface LineUse {
  first: number;
  last: number;
  use: 'registers' | 'stack' | 'words' | 'dump' | 'ignored';
  /** Such as `r0 r1 r2`. */
  label: string;
}

export interface PastedRegister {
  name: string;
  value: string;
  /** Null if the user gave the value. */
  line: number | null;
}

/** What was read from a printed fault or a register list. The user may correct it. */
export interface Understood {
  /** Null for a hand-written handler. */
  printer: string | null;
  isHalted: boolean;
  family: CpuFamily;
  processors: { family: CpuFamily; name: string }[];
  registers: PastedRegister[];
  /** All that this processor has, in the order in which they are shown. */
  names: string[];
  stack: { address: string; words: string[]; line: number }[];
}

export interface PastePreview {
  crashCount: number;
  /** Null if the text holds no crash. */
  shown: {
    index: number;
    lines: LineUse[];
    /** Null for a dump, whose bytes are exact. */
    understood: Understood | null;
    report: CrashReport;
  } | null;
}
