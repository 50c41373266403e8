import { hex, type Address } from '../../base/address.ts';

/** One instruction, or one piece of the data among them. */
export interface Line {
  address: Address;
  size: number;
  /** The bytes as a listing has them: `f000 f802`, `00b50463`. */
  encoding: string;
  /** For data, `.word`, `.short` or `.byte`; for an unknown instruction, `.inst`. */
  mnemonic: string;
  operands: string;
  isData: boolean;
  /** The name of the function or object that begins here. */
  label: string | null;
  /** Where it branches to, or the address that it loads or builds. */
  target: Address | null;
  /** The target by name, or the value of a literal. */
  note: string | null;
}

/** What the marked instruction is to the crash. */
export type LineMark = 'fault' | 'call' | 'next' | 'here';

export const MARK_TEXTS: Record<LineMark, string> = {
  fault: 'faulted here',
  call: 'in this call',
  next: 'runs next',
  here: 'here',
};

export interface SourceLine {
  /** The innermost function, which may be inlined. */
  function: string | null;
  file: string;
  line: number;
  /** Null unless the file is in a source folder. */
  text: string | null;
}

export interface ListedLine extends Omit<Line, 'address' | 'target'> {
  address: string;
  target: string | null;
  /** Set where another source line begins. */
  source: SourceLine | null;
  mark: LineMark | null;
}

export interface Listing {
  function: string | null;
  lines: ListedLine[];
  /** Why there are no lines, or what is uncertain about them. */
  problem: string | null;
}

/** `0x000001a4  f000 f802  bl       0x1ac  ; queue_push` */
export function formatLine({ address, encoding, mnemonic, operands, note }: Line): string {
  const text = `${mnemonic.padEnd(8)} ${operands}`;
  const noted = note === null ? text : `${text.padEnd(30)} ; ${note}`;
  return `${hex(address, 8)}  ${encoding.padEnd(9)}  ${noted}`.trimEnd();
}
