// The maps of Arm's armlink (Keil) and of IAR's linker. Both place the parts of objects in blocks of
// their own, which do not match the ELF's sections one to one.
import type { InputSection, LinkerMap } from './linker-map.ts';
import type { DeclaredRegion } from './regions.ts';

/** armlink's size for a region without a limit. */
const UNLIMITED = 0xffffffff;
const MAX_LINE_LENGTH = 2000;
const MAX_REGIONS = 1000;

/** IAR groups digits as in `0x800'0000`. */
const numberOf = (text: string): number => Number(text.replaceAll("'", ''));
const linesOf = (text: string): string[] =>
  text
    .split(/\r\n?|\n/)
    .filter((line) => line.length <= MAX_LINE_LENGTH)
    .map((line) => line.replace(/\s+/g, ' ').trim());

function inputAt(start: string, size: string, name: string, object: string | null): InputSection {
  return { start: numberOf(start), end: numberOf(start) + numberOf(size), name, object };
}

/** Undefined if the text is no map of armlink. */
export function readArmlinkMap(text: string): LinkerMap | undefined {
  const start = text.search(/^[ \t]{0,8}Load Region \S+ \(Base: /m);
  if (start < 0) return undefined;
  const region =
    /^(Load|Execution) Region (\S+) \((?:Exec b|B)ase: (0x[\da-f]+),.* Max: (0x[\da-f]+)/i;
  // Since version 5.06, a row may have a load address, which is a word where there is none.
  const row =
    /^(0x[\da-f]+) (?:(?:0x[\da-f]+|COMPRESSED|-) )?(0x[\da-f]+) (?:Code|Data|Zero|Ven) \w+ \d+ (?:\* )?(\S+) (.+)$/i;
  const regions: DeclaredRegion[] = [];
  const inputs: InputSection[] = [];
  let load: DeclaredRegion | undefined;
  for (const line of linesOf(text.slice(start))) {
    const [, address, size, section, object] = row.exec(line) ?? [];
    if (object !== undefined)
      inputs.push(inputAt(address!, size!, section!, object.startsWith('anon$$') ? null : object));
    const [, kind, name, base, max] = region.exec(line) ?? [];
    if (name === undefined || regions.length === MAX_REGIONS) continue;
    const found = { name, origin: numberOf(base!), length: numberOf(max!), attributes: '' };
    const isLimited = found.length < UNLIMITED;
    // Code that runs where it is stored is in the same memory as its load region.
    const runsInPlace =
      load && found.origin >= load.origin && found.origin - load.origin < load.length;
    if (kind === 'Load') load = isLimited ? found : undefined;
    if (isLimited && (kind === 'Load' || !runsInPlace)) regions.push(found);
  }
  return { regions, sections: [], inputs: inputs.filter(({ start, end }) => end > start) };
}

/** Undefined if the text is no map of IAR's linker. */
export function readIarMap(text: string): LinkerMap | undefined {
  const start = text.search(/^\*\*\* PLACEMENT SUMMARY/m);
  if (start < 0) return undefined;
  const lines = linesOf(text.slice(start));
  const end = lines.findIndex((line, index) => index > 0 && /^\*\*\* \w/.test(line));
  const summary = end < 0 ? lines : lines.slice(0, end);
  /** The folder or archive that an object's `[1]` stands for. */
  const origins = new Map(
    lines.flatMap((line) => {
      const [, number, path] = /^\[(\d+)\] = (.+)$/.exec(line) ?? [];
      return path === undefined ? [] : [[number!, path] as const];
    }),
  );
  const objectOf = (cell: string): string | null => {
    const [, name, number] = /^(.+) \[(\d+)\]$/.exec(cell) ?? [];
    if (name === undefined) return /^[-<]/.test(cell) ? null : cell;
    const origin = origins.get(number!) ?? '';
    return origin.endsWith('.a') ? `${origin}(${name})` : name;
  };
  // A block has no kind, and its parts follow it. Later versions have a column for the alignment.
  const row =
    /^(?:(.+?) )??(?:r[ow] code|r[ow] data|const|inited|zero|uninit) (0x[\da-f']+) (?:\d+ )?(0x[\da-f']+) (.+)$/i;
  const inputs = summary.flatMap((line, index) => {
    // A long name has the line before to itself.
    const [, name = summary[index - 1]!, address, size, cell] = row.exec(line) ?? [];
    return cell === undefined ? [] : inputAt(address!, size!, name, objectOf(cell));
  });
  return {
    regions: iarRegions(summary),
    sections: [],
    inputs: inputs.filter(({ start, end }) => end > start),
  };
}

/** A region has the label of the first directive that places something in it. */
function iarRegions(lines: string[]): DeclaredRegion[] {
  const regions: DeclaredRegion[] = [];
  for (const directive of lines.join('\n').split(/^(?="[^"\n]*": place )/m)) {
    const [, name, where, what] = /^"([^"\n]*)": place ([^{;]*)\{([^;]*)/.exec(directive) ?? [];
    if (name === undefined) continue;
    const attributes = /\b(rw|readwrite|zi|zeroinit)\b/.test(what!) ? 'rw' : '';
    const ranges = where!.matchAll(/\[from (0x[\da-f']+) (to|size) (0x[\da-f']+)\]/gi);
    for (const [, from, word, bound] of ranges) {
      const origin = numberOf(from!);
      const length = numberOf(bound!) + (word === 'to' ? 1 - origin : 0);
      const isKnown = regions.some((one) => one.origin === origin && one.length === length);
      // IAR's templates leave a memory that the chip lacks as the range from 0 to 0.
      if (length <= 1 || isKnown) continue;
      const last = regions.at(-1);
      if (last?.name === name && last.origin + last.length === origin) last.length += length;
      else if (regions.push({ name, origin, length, attributes }) === MAX_REGIONS) return regions;
    }
  }
  return regions;
}
