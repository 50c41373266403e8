// Finds registers by parts of their names, as they are typed.
import type { RegisterEntry, NamedRegister, RegisterIndex } from './register-index.ts';
import { foldName, hexDigitsOf, ownSpellings, splitsOf } from './spelling.ts';

/** A shorter prefix would match too many addresses to be useful. */
const ADDRESS_START_DIGITS = 5;

interface Word {
  folded: string;
  splits: [register: string, field: string][];
  isAddressOf: (entry: RegisterEntry) => boolean;
}

const spellings = new WeakMap<RegisterIndex, string[][]>();

function wordOf(text: string): Word {
  const { digits = '', isSure = false } = hexDigitsOf(text) ?? {};
  // ADC and DAC are names, although they are hex too.
  const address = isSure || /\d/.test(digits) ? parseInt(digits, 16) : NaN;
  const folded = foldName(text);
  return {
    folded,
    splits: splitsOf(folded),
    isAddressOf: ({ register, span }) =>
      (address >= register.address && address < register.address + span) ||
      (digits.length >= ADDRESS_START_DIGITS && register.address.toString(16).startsWith(digits)),
  };
}

/** Undefined unless each word is in its name, in `about` or in one field's name, or is its address. */
function match(
  entry: RegisterEntry,
  names: string[],
  words: Word[],
  about: string,
): NamedRegister | undefined {
  const rest = words.filter(
    ({ folded, isAddressOf }) =>
      !names.some((name) => name.includes(folded)) &&
      !about.includes(folded) &&
      !isAddressOf(entry),
  );
  if (rest.length === 0) return { entry, field: undefined };
  const field = entry.register.fields.find((one) => {
    const own = /[[.]/.test(one.name) ? foldName(one.name) : one.name.toLowerCase();
    return rest.every(
      ({ folded, splits }) =>
        own.includes(folded) ||
        splits.some(([end, start]) => own.startsWith(start) && names.some((n) => n.endsWith(end))),
    );
  });
  return field && { entry, field };
}

/** What matches, in the map's order. `best` is a register that the text names in full. */
export function searchRegisters(
  index: RegisterIndex,
  text: string,
): { found: NamedRegister[]; best: RegisterEntry | undefined } {
  const { entries } = index;
  const typed = text.trim().replace(/\s*->\s*/g, '->');
  if (!typed)
    return { found: entries.map((entry) => ({ entry, field: undefined })), best: undefined };
  if (!spellings.has(index))
    spellings.set(
      index,
      entries.map(({ peripheral, register }) => ownSpellings(peripheral, register)),
    );
  const all = spellings.get(index)!;
  const words = (hexDigitsOf(typed)?.isSure ? [typed] : typed.split(/\s+/)).map(wordOf);
  // A search shows addresses in hex, so 10 must not find the register at 0x0a.
  const whole = /^\d+$/.test(typed) ? `0x${typed}` : typed;
  const exact = new Map(index.named(whole, 'inside').map((one) => [one.entry, one]));
  const filter = (aboutOf: (entry: RegisterEntry) => string): NamedRegister[] =>
    entries.flatMap((entry, at) => {
      // A chip on a bus is its one peripheral, whose name would match every register.
      const names = entry.path === entry.register.name ? [foldName(entry.path)] : all[at]!;
      return exact.get(entry) ?? match(entry, names, words, aboutOf(entry)) ?? [];
    });
  const byName = filter(() => '');
  // Descriptions match many searches, and would hide the matches by name.
  const found =
    byName.length > 0 ? byName : filter(({ register }) => foldName(register.description ?? ''));
  return { found, best: [...exact.keys()][0] };
}
