// Cuts a section into pieces that cover it exactly once: symbols, what has no symbol, and padding.
import { unlessDamaged } from '../../base/error.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { EM_ARM, SHF_TLS } from '../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import { STB_LOCAL, STB_WEAK } from '../../firmware/elf/symbol-entries.ts';
import { isMappingSymbol, STT, type ListedSymbol } from '../../firmware/elf/symbol-list.ts';
import { toHex } from '../../base/bytes.ts';
import type { Build, BuildSection } from './build.ts';
import type { InputSection } from './linker-map.ts';
import { innermostFirst, partition } from './partition.ts';

/** Without a map, a longer run is never taken for padding. */
const MAX_PADDING_BYTES = 4096;
/** What linkers and assemblers fill with: plain bytes, and the no-ops of Thumb, RISC-V, Arm and x86. */
const FILLER =
  /^(00|ff|d4|cc|90|00bf|c046|aff30080|0100|13000000|1f2003d5|00f020e3|(66|2e)*0f1f(40|44|80|84)?|6690)*$/;

/** Offsets count from the start of the section. */
export interface SectionPiece extends AddressRange {
  /** Its names, the best first. None if it has no symbol. */
  symbols: ListedSymbol[];
  /** Where the symbol begins, which is before `start` if another lies within it. */
  symbolStart: number;
  input: InputSection | undefined;
  isPadding: boolean;
}

interface Claim extends AddressRange {
  symbols: ListedSymbol[];
}

/** Gives the offset of a symbol in its section. */
export function symbolOffsets(build: Build): (symbol: ListedSymbol) => number {
  const hasThumbBit = build.elf.machine === EM_ARM;
  const threadBlock = build.sections.find(({ flags }) => flags & SHF_TLS)?.address ?? 0;
  return ({ value, type, section }) => {
    const plain = hasThumbBit && type === STT.function ? value - (value % 2) : value;
    if (build.isObject) return plain;
    return plain + (type === STT.tls ? threadBlock : 0) - section!.address;
  };
}

/** The symbols of each section, by its index. */
export function symbolsBySection(build: Build): Map<number, ListedSymbol[]> {
  const bySection = new Map(build.sections.map(({ index }) => [index, [] as ListedSymbol[]]));
  for (const symbol of build.symbols())
    if (symbol.section && symbol.name && symbol.type !== STT.section)
      bySection.get(symbol.section.index)?.push(symbol);
  return bySection;
}

/** A weak symbol is usually a default, and one with more underscores is usually internal. */
export function bestNameFirst(a: ListedSymbol, b: ListedSymbol): number {
  const doubt = ({ binding, type, name }: ListedSymbol): number =>
    (type === STT.none ? 64 : 0) +
    (binding === STB_WEAK ? 32 : binding === STB_LOCAL ? 16 : 0) +
    /^_{0,8}/.exec(name)![0].length;
  return doubt(a) - doubt(b) || (a.name < b.name ? -1 : 1);
}

/** @param inputs From a map, if there is one. */
export function cutSection(
  build: Build,
  section: BuildSection,
  symbols: ListedSymbol[],
  offsetOf: (symbol: ListedSymbol) => number,
  inputs: InputSection[] | undefined,
): SectionPiece[] {
  const bytes = unlessDamaged(() => build.elf.data(section));
  const shifted = (inputs ?? []).map((input) => ({
    start: input.start - section.address,
    end: input.end - section.address,
    input,
  }));
  const inputRuns = partition(0, section.size, shifted, innermostFirst);
  const inputIndexAt = (offset: number): number =>
    lastAtOrBefore(inputRuns, offset, ({ start }) => start);
  const limitAt = (offset: number): number => inputRuns[inputIndexAt(offset)]!.end;
  const claims = claimsOf(section, symbols, offsetOf, limitAt);

  const isPadding = (start: number, end: number, isBetweenInputs: boolean): boolean => {
    const size = end - start;
    const isAtEnd = end === section.size;
    // A script's `. += 4K` lies between inputs too, but is a stack or a heap.
    const alignment = Math.min(MAX_PADDING_BYTES, Math.max(section.alignment, isAtEnd ? 8 : 4));
    const next = 2 ** Math.ceil(Math.log2(size + 1));
    if (size === section.size || next > alignment || (section.address + end) % next !== 0)
      return false;
    return isBetweenInputs || FILLER.test(toHex(bytes?.subarray(start, end) ?? new Uint8Array()));
  };

  const pieces: SectionPiece[] = [];
  for (const { start, end, owner } of partition(0, section.size, claims, innermostFirst)) {
    let i = inputIndexAt(start);
    if (owner) {
      const input = inputRuns[i]!.owner?.input;
      pieces.push({
        start,
        end,
        symbols: owner.symbols,
        symbolStart: owner.start,
        input,
        isPadding: false,
      });
      continue;
    }
    for (let at = start; at < end; i++) {
      const run = inputRuns[i]!;
      const until = Math.min(end, run.end);
      const input = run.owner?.input;
      const isWholeInput = input !== undefined && at === run.start && until === run.end;
      pieces.push({
        start: at,
        end: until,
        symbols: [],
        symbolStart: at,
        input,
        isPadding: !isWholeInput && isPadding(at, until, inputs !== undefined && !input),
      });
      at = until;
    }
  }
  return pieces;
}

/** One claim for each set of aliases. Assembly that states no size reaches to the next symbol. */
function claimsOf(
  section: BuildSection,
  symbols: ListedSymbol[],
  offsetOf: (symbol: ListedSymbol) => number,
  limitAt: (offset: number) => number,
): Claim[] {
  const placed = symbols
    .map((symbol) => ({ symbol, start: offsetOf(symbol) }))
    .filter(({ start }) => start >= 0 && start < section.size)
    .sort(
      (a, b) =>
        a.start - b.start ||
        Number(isMappingSymbol(b.symbol)) - Number(isMappingSymbol(a.symbol)) ||
        b.symbol.size - a.symbol.size,
    );
  const claims: Claim[] = [];
  let isInCode = section.content === 'code';
  let sizedUntil = 0;
  let unsized: Claim | undefined;
  for (const { symbol, start } of placed) {
    if (isMappingSymbol(symbol)) {
      isInCode = section.content === 'code' && symbol.name[1] !== 'd';
      continue;
    }
    const { size, type, name, binding } = symbol;
    const last = claims.at(-1);
    if (size === 0) {
      // Outside code, a bare label is a linker script's mark, such as `bss_start`.
      if (type === STT.none && (!isInCode || name.startsWith('.'))) continue;
      const isJumpTarget = type === STT.none && binding === STB_LOCAL;
      if (last?.start === start && (last === unsized || type !== STT.none))
        last.symbols.push(symbol);
      if (last?.start === start || start < sizedUntil) continue;
      if (isJumpTarget && unsized && start < unsized.end) continue;
    } else if (last?.start === start && last.end === start + size) {
      last.symbols.push(symbol);
      continue;
    }
    if (unsized) unsized.end = Math.min(unsized.end, start);
    const claim = { start, end: size > 0 ? start + size : limitAt(start), symbols: [symbol] };
    claims.push(claim);
    unsized = size > 0 ? undefined : claim;
    sizedUntil = Math.max(sizedUntil, start + size);
  }
  for (const claim of claims) claim.symbols.sort(bestNameFirst);
  return claims;
}
