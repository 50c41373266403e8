// A variable as `snout crash --variables --json` prints it and the window shows it.
import type { Absence } from './missing.ts';

export type VariableState = 'known' | Absence;

export interface Variable {
  /** A member's name, an element's `[index]`, or `*name` for what a pointer points to. */
  name: string;
  role: 'argument' | 'local' | 'global' | 'part';
  type: string | null;
  /** A struct or array is known if any of it is; each part has a state of its own. */
  state: VariableState;
  /** Null unless it is known. For a struct or list, a summary that may end in an ellipsis. */
  value: string | null;
  /** The bits of an integer, enum or floating-point number. */
  hex: string | null;
  /** What its children are. */
  shape: 'scalar' | 'record' | 'list' | 'pointer';
  /** Where it is in memory, or else the registers that hold it. */
  address: string | null;
  registers: string[];
  /** Whether it was read from the ELF, as a constant is, rather than from the snapshot. */
  fromElf: boolean;
  pointsTo: string | null;
  /** Why it is missing, or what is wrong with it. */
  note: string | null;
  childCount: number;
  /** In a report: as many as its limits allow. The window asks for them when they are opened. */
  children?: Variable[];
}

export interface FrameVariables {
  variables: Variable[];
  /** Why there are none, or why they may mislead. */
  note: string | null;
}

export const STATE_WORDS: Record<Absence, string> = {
  'optimised-out': 'optimised out',
  'not-captured': 'not captured',
  unreadable: 'unreadable',
};

/** In the order of their worth to a reader: in the snapshot, in the ELF, in neither. */
export const GLOBAL_KINDS = ['captured', 'constant', 'missing'] as const;
export type GlobalKind = (typeof GLOBAL_KINDS)[number];

/** How many parts or globals one answer holds. */
export const VARIABLES_PER_PAGE = 100;
/** How many members, elements and pointers deep a variable can be opened. */
export const MAX_OPEN_DEPTH = 1000;

export interface FoundGlobals {
  globals: { id: number; variable: Variable }[];
  /** How many of each kind match the search. */
  counts: Record<GlobalKind, number>;
  /** The share of the ELF that has been read. Below 1 there is no answer yet: ask again. */
  progress: number;
  /** Why there are none at all. */
  note: string | null;
}
