/** Where the caller's value of a register is. The CFA is the caller's stack pointer. */
export type RegisterRule =
  | { kind: 'lost' }
  | { kind: 'saved'; cfaOffset: number }
  | { kind: 'cfa-plus'; cfaOffset: number }
  | { kind: 'in-register'; register: number }
  | { kind: 'saved-at' | 'computed'; expression: Uint8Array };

export type CfaRule = { register: number; offset: number } | { expression: Uint8Array };

export type RuleSource = 'debug-frame' | 'eh-frame' | 'exidx' | 'code-analysis' | 'link-register';

/** How to get from the registers at one instruction to those of its caller. */
export interface UnwindRule {
  source: RuleSource;
  cfa: CfaRule;
  /** A register that is not listed keeps its value. */
  registers: Map<number, RegisterRule>;
  returnRegister: number;
  /** Registers known to hold the stack pointer plus this much, for a context that omits them. */
  spOffsets?: Map<number, number>;
}
