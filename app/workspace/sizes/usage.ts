// Where every byte of flash and RAM goes.
import { hex, type Address } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import { SHF_WRITE, SHT_NOBITS } from '../../firmware/elf/elf-file.ts';
import { STT } from '../../firmware/elf/symbol-list.ts';
import { attribute } from './attribution.ts';
import type { Build, BuildSection, SectionContent, Totals } from './build.ts';
import { inputsBySection, type LinkerMap } from './linker-map.ts';
import { cutSection, symbolOffsets, symbolsBySection, type SectionPiece } from './pieces.ts';
import {
  isThreadTemplate,
  placeSections,
  type DeclaredRegion,
  type MemoryKind,
  type LinkerRegion,
} from './regions.ts';

export const PADDING = '[padding]';
const COMPRESSED = '[compressed data]';
const BETWEEN_SECTIONS = '[between sections]';
/** A gap before a section is padding if it is shorter than this, or than the section's alignment. */
const LEAST_ALIGNMENT = 16;
const MAX_ALIASES = 200;
const MAX_LISTED_SECTIONS = 5;

/** A run of bytes in one region. Those of a region never overlap, and add up to its use. */
export interface SizeItem {
  region: string;
  section: string;
  file: string | null;
  /** In brackets if it is no symbol. */
  name: string;
  aliases: string[];
  content: SectionContent | 'padding';
  /** Null in an object file. */
  address: Address | null;
  size: number;
}

export interface RegionUse {
  name: string;
  kind: MemoryKind;
  inferred: boolean;
  origin: string | null;
  length: number | null;
  used: number;
  /** From the origin to the last byte in use, holes included, which is what ld calls used. */
  span: number;
}

/** What is known of the link besides the ELF. */
export interface LinkLayout {
  regions: DeclaredRegion[];
  regionSource: 'map' | 'script' | 'symbols' | 'inferred';
  /** The file that gave the regions. */
  regionFile: string | null;
  /** Only one that matches the ELF. */
  map: (LinkerMap & { file: string }) | undefined;
  warnings: string[];
}

export interface UsageSummary extends Totals, Record<MemoryKind, number> {
  file: string;
  regionSource: LinkLayout['regionSource'];
  regionFile: string | null;
  mapFile: string | null;
  regions: RegionUse[];
  warnings: string[];
}

export interface Usage {
  summary: UsageSummary;
  items: SizeItem[];
}

export function measure(build: Build, layout: LinkLayout): Usage {
  const pieces = cutSections(build, layout.map);
  const { files, problems } = attribute(build, pieces);
  const warnings = [...layout.warnings, ...build.problems, ...problems];
  const items: SizeItem[] = [];

  const describe = (
    section: BuildSection,
    piece: SectionPiece,
  ): Omit<SizeItem, 'region' | 'address' | 'size'> => {
    const [symbol, ...others] = piece.symbols;
    const unnamed = piece.isPadding ? PADDING : `[${piece.input?.name ?? section.name}]`;
    const name = symbol ? build.readable(symbol.name) : unnamed;
    const aliases = new Set(others.slice(0, MAX_ALIASES).map((one) => build.readable(one.name)));
    aliases.delete(name);
    const isAmongCode = section.content === 'code' && symbol?.type === STT.object;
    const ofObject = section.flags & SHF_WRITE ? 'data' : 'constants';
    return {
      section: section.name,
      file: files.get(piece) ?? null,
      name,
      aliases: [...aliases],
      content: piece.isPadding ? 'padding' : isAmongCode ? ofObject : section.content!,
    };
  };

  const fill = ({ name: region, kind, origin, length, placements }: LinkerRegion): RegionUse => {
    const first = items.length;
    const shared: string[] = [];
    let reach = origin;
    for (const { start, end, section, isLoadCopy } of placements) {
      const gap = start - reach;
      if (gap < 0) shared.push(section.name);
      else if (gap > 0 && gap < Math.max(LEAST_ALIGNMENT, section.alignment))
        items.push({ ...GAP, region, address: reach, size: gap });
      const isPacked = isLoadCopy && section.runSize > section.size;
      if (isPacked && end > reach) {
        const address = Math.max(reach, start);
        const what = { section: section.name, name: COMPRESSED, content: 'data' } as const;
        items.push({ ...GAP, ...what, region, address, size: end - address });
      }
      for (const piece of isPacked ? [] : pieces.get(section)!) {
        const from = Math.max(reach, start + piece.start);
        const size = start + piece.end - from;
        const address = build.isObject ? null : from;
        if (size > 0) items.push({ region, ...describe(section, piece), address, size });
      }
      reach = Math.max(reach, end);
    }
    const span = reach - origin;
    if (shared.length > 0)
      warnings.push(
        `In ${region}, other sections share addresses with ${some(shared)}. Those bytes count once.`,
      );
    if (length !== null && span > length)
      warnings.push(`${region} overflows by ${plural(span - length, 'byte')}.`);
    if (length === null && layout.regions.length > 0 && !build.isObject)
      warnings.push(
        `No declared region holds ${some(placements.map(({ section }) => section.name))}, so "${region}" is inferred.`,
      );
    const used = sum(items.slice(first).map(({ size }) => size));
    const inferred = length === null;
    return {
      name: region,
      kind,
      inferred,
      origin: build.isObject ? null : hex(origin),
      length,
      used,
      span,
    };
  };

  const regions = placeSections(build, layout.regions).map(fill);
  const usedOf = (wanted: MemoryKind): number =>
    sum(regions.map(({ kind, used }) => (kind === wanted ? used : 0)));
  if (build.symbols().length === 0 && !layout.map && build.problems.length === 0)
    warnings.push(
      'The ELF is stripped, so only sections can be told apart. Use the file from before stripping, or its map.',
    );
  for (const section of build.sections.filter(isThreadTemplate))
    if (section.size > 0)
      warnings.push(
        `${section.name} needs ${plural(section.size, 'byte')} for each thread, which are in bss but in no region.`,
      );
  return {
    items,
    summary: {
      file: build.name,
      ...build.totals(),
      flash: usedOf('flash'),
      ram: usedOf('ram'),
      regionSource: layout.regionSource,
      regionFile: layout.regionFile,
      mapFile: layout.map?.file ?? null,
      regions,
      warnings,
    },
  };
}

/** Says where the regions came from. */
export function regionNote(
  { regionSource, regionFile }: UsageSummary,
  name = (path: string) => path,
): string {
  if (regionSource === 'symbols') return "Regions are from the ELF's pw_bloat symbols.";
  if (regionFile !== null) return `Regions are from ${name(regionFile)}.`;
  return 'Regions are inferred from the sections, so their lengths are unknown.';
}

const GAP: Omit<SizeItem, 'region' | 'address' | 'size'> = {
  section: BETWEEN_SECTIONS,
  file: null,
  name: PADDING,
  aliases: [],
  content: 'padding',
};

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

function some(names: string[]): string {
  const more = names.length - MAX_LISTED_SECTIONS;
  return names.slice(0, MAX_LISTED_SECTIONS).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function cutSections(build: Build, map: LinkerMap | undefined): Map<BuildSection, SectionPiece[]> {
  const symbols = symbolsBySection(build);
  const offsetOf = symbolOffsets(build);
  const inputsOf = map && inputsBySection(map);
  return new Map(
    build.sections
      .filter(({ content }) => content !== null)
      .map((section) => {
        const inputs = inputsOf?.(section);
        // Compressed bytes say nothing of the variables that they unpack to.
        const { size, runSize } = section;
        const inUse = runSize > size ? { ...section, size: runSize, type: SHT_NOBITS } : section;
        return [section, cutSection(build, inUse, symbols.get(section.index)!, offsetOf, inputs)];
      }),
  );
}
