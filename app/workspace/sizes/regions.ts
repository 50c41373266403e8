// Which memory each section is in.
import type { Address } from '../../base/address.ts';
import { SHF_TLS, SHF_WRITE } from '../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import type { Build, BuildSection } from './build.ts';
import type { MemoryKind } from './vendor-sections.ts';

/** Sections that are further apart than this are classed as flash or RAM separately. */
const NEAR_BYTES = 64 << 10;
/** Two areas of the same kind, flash or RAM, count as one memory if they are closer than this. */
const SAME_MEMORY_BYTES = 16 << 20;
const FLASH_NAME = /flash|(?<!f)rom|nvm|xip/i;
const RAM_NAME = /(?<!prog|pa)ram|tcm|ccm|ddr/i;
const BLOAT_SYMBOL = /^pw_bloat_config_memory_region_(\w+?)_(start|end)(?:_0|(_\d+))?$/;

export type { MemoryKind };

export interface DeclaredRegion {
  name: string;
  origin: Address;
  length: number;
  attributes: string;
}

/**
 * An address range that a section takes. A section that start-up code copies has two, in flash and
 * in RAM.
 */
export interface SectionPlacement extends AddressRange {
  section: BuildSection;
  isLoadCopy: boolean;
}

export interface LinkerRegion {
  name: string;
  kind: MemoryKind;
  origin: Address;
  /** Null if the region is inferred. */
  length: number | null;
  /** In order of address. */
  placements: SectionPlacement[];
}

/** `.tbss` describes each thread's block, and takes no room where it seems to be. */
export const isThreadTemplate = (section: BuildSection): boolean =>
  section.content === 'zeroed' && (section.flags & SHF_TLS) !== 0;

/** The declared regions in their order, then inferred ones for the sections that are in none. */
export function placeSections(build: Build, declared: DeclaredRegion[]): LinkerRegion[] {
  const sections = build.sections.filter(
    (section) =>
      section.content !== null &&
      section.size > 0 &&
      section.memory !== 'none' &&
      !isThreadTemplate(section),
  );
  if (build.isObject) return placeUnlinked(sections);
  const placements = sections
    .flatMap((section) => [
      place(section, section.address, false),
      ...(isCopied(section) ? [place(section, section.loadAddress, true)] : []),
    ])
    .sort((a, b) => a.start - b.start || b.end - a.end);
  const held = new Map(declared.map((region) => [region, [] as SectionPlacement[]]));
  const smallestFirst = declared.toSorted((a, b) => a.length - b.length);
  const outside: SectionPlacement[] = [];
  let last: { end: Address; region: DeclaredRegion | undefined } | undefined;
  for (const placement of placements) {
    const { start, end, section } = placement;
    const around = smallestFirst.filter(
      ({ origin, length }) => start >= origin && start - origin < length,
    );
    // A section that overflows a region still belongs to it.
    const spills = last && start - last.end < Math.max(section.alignment, 16);
    const region: DeclaredRegion | undefined =
      around.find(({ origin, length }) => end - origin <= length) ??
      around[0] ??
      (spills ? last?.region : undefined);
    (region ? held.get(region)! : outside).push(placement);
    last = { end, region };
  }
  const regions: LinkerRegion[] = [...held].map(([region, placements]) => {
    const { name, origin, length } = region;
    return { name, kind: kindOf(region, placements), origin, length, placements };
  });
  return withUniqueNames([...regions, ...infer(outside, declared.length > 0)]);
}

/** The regions that Pigweed's linker scripts record in symbols for its size reports. */
export function regionsInSymbols(build: Build): DeclaredRegion[] {
  const bounds = new Map<string, { start?: Address; end?: Address }>();
  for (const { name, value } of build.symbols()) {
    const [, region, side, part = ''] = BLOAT_SYMBOL.exec(name) ?? [];
    if (region) bounds.set(region + part, { ...bounds.get(region + part), [side!]: value });
  }
  return [...bounds]
    .flatMap(([name, { start, end }]) =>
      start !== undefined && end !== undefined && end >= start
        ? [{ name, origin: start, length: end - start, attributes: '' }]
        : [],
    )
    .sort((a, b) => a.origin - b.origin);
}

const place = (section: BuildSection, start: Address, isLoadCopy: boolean): SectionPlacement => ({
  start,
  end: start + (isLoadCopy ? section.size : section.runSize),
  section,
  isLoadCopy,
});
const isCopied = (section: BuildSection): boolean =>
  section.isStored && section.loadAddress !== section.address;
const isWritable = ({ section }: SectionPlacement): boolean => (section.flags & SHF_WRITE) !== 0;
/** Being writable is not enough: `.init_array` is marked so, and lies in flash. */
const needsRam = (placement: SectionPlacement): boolean =>
  !placement.isLoadCopy &&
  (isCopied(placement.section) || (!placement.section.isStored && isWritable(placement)));
const statedKind = ({
  section: { memory },
  isLoadCopy,
}: SectionPlacement): MemoryKind | undefined =>
  isLoadCopy || memory === 'none' ? undefined : memory;

function kindOf({ name, attributes }: DeclaredRegion, placements: SectionPlacement[]): MemoryKind {
  // An ESP32 runs code from flash in a region called `iram0_2_seg`.
  const stated = placements.map(statedKind).find(Boolean);
  if (stated) return stated;
  if (FLASH_NAME.test(name)) return 'flash';
  if (RAM_NAME.test(name)) return 'ram';
  if (placements.some(({ isLoadCopy }) => isLoadCopy)) return 'flash';
  return placements.some(needsRam) || /^[^!]*w/.test(attributes) ? 'ram' : 'flash';
}

function infer(placements: SectionPlacement[], areStrays: boolean): LinkerRegion[] {
  const regions: LinkerRegion[] = [];
  for (const cluster of clusters(placements)) {
    const holdsCopies = cluster.some(({ isLoadCopy }) => isLoadCopy);
    const isAllRam = !holdsCopies && (cluster.some(needsRam) || cluster.every(isWritable));
    for (const placement of cluster) {
      const kind = statedKind(placement) ?? (isAllRam || needsRam(placement) ? 'ram' : 'flash');
      const last = regions.at(-1);
      if (
        last?.kind === kind &&
        placement.start - last.placements.at(-1)!.end < SAME_MEMORY_BYTES
      ) {
        last.placements.push(placement);
        continue;
      }
      const name = (areStrays ? { flash: 'Other flash', ram: 'Other RAM' } : NAMES)[kind];
      regions.push({ name, kind, origin: placement.start, length: null, placements: [placement] });
    }
  }
  return regions;
}

const NAMES = { flash: 'Flash', ram: 'RAM' };

function clusters(placements: SectionPlacement[]): SectionPlacement[][] {
  const found: SectionPlacement[][] = [];
  let reach = -Infinity;
  for (const placement of placements) {
    if (placement.start - reach >= NEAR_BYTES) found.push([]);
    found.at(-1)!.push(placement);
    reach = Math.max(reach, placement.end);
  }
  return found;
}

/** An object file has no addresses, so its sections are laid end to end where they would go. */
function placeUnlinked(sections: BuildSection[]): LinkerRegion[] {
  return (['flash', 'ram'] as const).map((kind) => {
    let end = 0;
    const placements = sections
      .filter((section) => (kind === 'flash' ? section.isStored : section.flags & SHF_WRITE))
      .map((section) =>
        place(
          section,
          (end += section.size) - section.size,
          kind === 'flash' && section.content === 'data',
        ),
      );
    return { name: NAMES[kind], kind, origin: 0, length: null, placements };
  });
}

function withUniqueNames(regions: LinkerRegion[]): LinkerRegion[] {
  const counts = new Map<string, number>();
  return regions.map((region) => {
    const count = (counts.get(region.name) ?? 0) + 1;
    counts.set(region.name, count);
    return count === 1 ? region : { ...region, name: `${region.name} ${count}` };
  });
}
