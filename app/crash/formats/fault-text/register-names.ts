// From the many ways to spell a register to the names that the processors' decoders read. One
// spelling can mean different registers, as `s0` does, so the processor is chosen from all of them.
import type { CpuFamily } from '../../../firmware/processors/processor.ts';
import { numberedNames } from '../../../firmware/processors/register-names.ts';

/** How surely a word means the register of the code that faulted. The highest rank is believed. */
export const RANK = { prefixed: 0, plain: 1, stacked: 2 };

export interface Spelling {
  /** In lower case, without prefix or suffix, such as `r15`. */
  name: string;
  rank: number;
}

interface FamilyNames {
  /** In the order in which they are shown. */
  registers: string[];
  aliases: Record<string, string>;
}

const words = (text: string): string[] => text.split(' ');

function listNames(): Record<CpuFamily, FamilyNames> {
  const integer = [
    ...words('ra sp gp tp t0 t1 t2 fp s1'),
    ...numberedNames('a', 0, 7),
    ...numberedNames('s', 2, 11),
    ...numberedNames('t', 3, 6),
  ];
  const aliases = (table: Record<string, string>): Record<string, string> =>
    Object.fromEntries(
      Object.entries(table).flatMap(([name, all]) => words(all).map((one) => [one, name])),
    );
  return {
    arm: {
      registers: [
        ...words('pc lr sp psr msp psp exc_return cfsr mmfsr bfsr ufsr hfsr mmfar bfar sfsr sfar'),
        ...words('icsr shcsr dfsr afsr control primask basepri faultmask msplim psplim ipsr'),
        ...words('msp_s psp_s msp_ns psp_ns'),
        ...numberedNames('r', 0, 12),
        'fp',
        ...numberedNames('s', 0, 31),
        'fpscr',
      ],
      aliases: aliases({
        pc: 'r15 return_address',
        lr: 'r14',
        sp: 'r13',
        psr: 'xpsr cpsr retpsr',
        msp: 'sp_main',
        psp: 'sp_process',
        exc_return: 'excreturn exc_ret exec_return exception_return exc_lr lr_exc',
        mmfsr: 'mfsr mmsr',
        mmfar: 'mmar mfar',
        cfsr: 'cfaults',
        hfsr: 'hfaults',
        bfar: 'bfaultaddr badaddr',
        r9: 'sb',
        r10: 'sl',
        r12: 'ip',
      }),
    },
    riscv: {
      registers: [...words('pc mepc mcause mtval mstatus mtvec'), ...integer],
      aliases: {
        ...Object.fromEntries(integer.map((name, i) => [`x${i + 1}`, name])),
        ...aliases({
          fp: 's0',
          ra: 'return_address',
          mepc: 'epc sepc',
          mcause: 'scause cause',
          mtval: 'stval tval mbadaddr badaddr',
          mstatus: 'sstatus',
        }),
      },
    },
    xtensa: {
      registers: [...words('pc ps exccause excvaddr sar'), ...numberedNames('a', 0, 15)],
      aliases: aliases({ a1: 'sp', excvaddr: 'vaddr badaddr', exccause: 'cause' }),
    },
  };
}

let tables: Map<CpuFamily, Map<string, string>> | undefined;

/** For each family, the register that each spelling means. */
function namesByFamily(): Map<CpuFamily, Map<string, string>> {
  tables ??= new Map(
    Object.entries(listNames()).map(([family, { registers, aliases }]) => [
      family as CpuFamily,
      new Map([...registers.map((name) => [name, name] as const), ...Object.entries(aliases)]),
    ]),
  );
  return tables;
}

let known: Set<string> | undefined;

function isKnown(name: string): boolean {
  known ??= new Set([...namesByFamily().values()].flatMap((names) => [...names.keys()]));
  return known.has(name);
}

export const registerOf = (family: CpuFamily, name: string): string | undefined =>
  namesByFamily().get(family)!.get(name);

/** Every register that a text can give, in the order in which they are shown. */
export const registersOf = (family: CpuFamily): string[] => [
  ...new Set(namesByFamily().get(family)!.values()),
];

export const isPc = (name: string): boolean => /^(?:[ms]?epc|pc|r15|return_address)$/.test(name);
export const isFaultStatus = (name: string): boolean =>
  /^(?:[chbu]fsr|mm?fsr|[ch]faults|[ms]cause|exccause)$/.test(name);

/** These are also plain words, so they count only where no prefix gives them another meaning. */
const COMMON_WORD = /^(?:ip|control|cause|sl|sb|ps|tp|gp|vaddr|[ast]\d+)$/;
const OWN_PREFIX = /^(?:regs?|cpu|core|scb|ctx|frame|(?:hard)?fault|exc|ul|u32)$/;

/** Reads `stacked_r0`, `SCB_CFSR`, `ulStackedPC` and `pc_value`. Undefined for any other word. */
export function spellingOf(word: string): Spelling | undefined {
  const lower = word.toLowerCase();
  if (isKnown(lower)) return { name: lower, rank: RANK.plain };
  if (!/_|[a-z\d][A-Z]|^[rx]0\d$/.test(word) && !/^[RX]0\d$/.test(word)) return undefined;
  const parts = word
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .replace(/\b([rx])0(\d)/, '$1$2')
    .split('_')
    .filter((part) => part !== '');
  const isStacked = parts.some((part) => /^(?:stacked|saved|stk)$/.test(part));
  if (/^(?:val|value|reg|stacked|saved)$/.test(parts.at(-1) ?? '')) parts.pop();
  const count = [2, 1].find((last) => isKnown(parts.slice(-last).join('_')));
  if (count === undefined) return undefined;
  const name = parts.slice(-count).join('_');
  if (isStacked) return { name, rank: RANK.stacked };
  if (parts.slice(0, -count).every((part) => OWN_PREFIX.test(part)))
    return { name, rank: RANK.plain };
  return COMMON_WORD.test(name) ? undefined : { name, rank: RANK.prefixed };
}

/** The family that has the most of these names. Null if two have equally many, as with pc and sp. */
export function familyOfNames(names: string[]): CpuFamily | null {
  const scores = [...namesByFamily()]
    .map(([family, has]) => ({ family, score: new Set(names.filter((one) => has.has(one))).size }))
    .sort((a, b) => b.score - a.score);
  return scores[0]!.score > scores[1]!.score ? scores[0]!.family : null;
}
