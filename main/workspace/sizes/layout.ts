import { dirname, extname, resolve } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { decodeText, looksLikeText } from '../../../app/base/text-encoding.ts';
import { STB_LOCAL } from '../../../app/firmware/elf/symbol-entries.ts';
import { SHN } from '../../../app/firmware/elf/symbol-list.ts';
import type { Build } from '../../../app/workspace/sizes/build.ts';
import {
  mismatchOf,
  readLinkerMap,
  type LinkerMap,
} from '../../../app/workspace/sizes/linker-map.ts';
import { readLinkerScripts, type ScriptFile } from '../../../app/workspace/sizes/linker-script.ts';
import { regionsInSymbols, type DeclaredRegion } from '../../../app/workspace/sizes/regions.ts';
import type { LinkLayout } from '../../../app/workspace/sizes/usage.ts';
import { readAtMost } from '../../base/limited.ts';
import { isFile } from '../../base/stat.ts';

export const MAX_LAYOUT_FILE_BYTES = 256 << 20;

export interface LayoutRequest {
  /** Linker maps and scripts, told apart by content. */
  files?: string[];
  /** Where the ELF is or was, to look for its map beside it. */
  elfPath?: string;
  /** Where else a script's INCLUDE is looked for. */
  searchFolders?: string[];
  symbols?: Map<string, bigint>;
}

/** `fw.map` and `fw.elf.map`, as far as they exist. */
export function mapsBeside(elfPath: string): string[] {
  const stem = elfPath.slice(0, elfPath.length - extname(elfPath).length);
  return [...new Set([`${stem}.map`, `${elfPath}.map`])].filter(isFile);
}

/** Regions come from a script, else from the map, else from the ELF's symbols. */
export function findLayout(build: Build, request: LayoutRequest): LinkLayout {
  const warnings: string[] = [];
  const scripts: ScriptFile[] = [];
  let given: (LinkerMap & { file: string }) | undefined;
  for (const file of request.files ?? []) {
    const text = readText(file);
    const map = readLinkerMap(text);
    if (!map) scripts.push({ name: file, text });
    else if (!given) given = { ...map, file };
    else
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${file}: A build has one map, and ${given.file} is one too.`,
      );
  }
  const mismatch = given && mismatchOf(given, build);
  if (mismatch) {
    const outcome = given!.regions.length > 0 ? 'Only its regions are used.' : 'It is not used.';
    warnings.push(`${given!.file} is from another link: ${mismatch}. ${outcome}`);
  }
  const map = mismatch ? undefined : (given ?? matchingMap(build, request.elfPath, warnings));
  const from = (
    regionSource: LinkLayout['regionSource'],
    regionFile: string | null,
    regions: DeclaredRegion[],
  ): LinkLayout => ({
    regionSource,
    regionFile,
    regions,
    map,
    warnings,
  });
  if (build.isObject) return from('inferred', null, []);
  const scripted = scripts.length > 0 ? scriptRegions(build, scripts, request, warnings) : [];
  if (scripted.length > 0)
    return from('script', scripts.map(({ name }) => name).join(', '), scripted);
  const listing = given ?? map;
  if (listing?.regions.length) return from('map', listing.file, listing.regions);
  const regions = regionsInSymbols(build);
  return from(regions.length > 0 ? 'symbols' : 'inferred', null, regions);
}

/** A base with no regions of its own is measured in those of the other build, so that names agree. */
export function alignLayouts(layout: LinkLayout, base: LinkLayout): [LinkLayout, LinkLayout] {
  const borrow = (
    own: LinkLayout,
    { regions, regionSource, regionFile }: LinkLayout,
  ): LinkLayout => (own.regions.length > 0 ? own : { ...own, regions, regionSource, regionFile });
  const aligned: [LinkLayout, LinkLayout] = [borrow(layout, base), borrow(base, layout)];
  if (!layout.map === !base.map) return aligned;
  // A map names what has no symbol, and all of that would show as changed.
  const warning =
    'Only one of the builds has a map, so no map is used to name files and unnamed bytes.';
  return [
    { ...aligned[0], map: undefined, warnings: [...layout.warnings, warning] },
    { ...aligned[1], map: undefined },
  ];
}

function matchingMap(
  build: Build,
  elfPath: string | undefined,
  warnings: string[],
): LinkLayout['map'] {
  const doubts: string[] = [];
  for (const file of elfPath === undefined || build.isObject ? [] : mapsBeside(elfPath)) {
    try {
      const map = readLinkerMap(readText(file));
      const mismatch = map
        ? mismatchOf(map, build)
        : 'it is no map of GNU ld, gold, lld, armlink or IAR';
      if (!mismatch) return { ...map!, file };
      doubts.push(`${file} is not used: ${mismatch}.`);
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      doubts.push(error.message);
    }
  }
  warnings.push(...doubts);
  return undefined;
}

function scriptRegions(
  build: Build,
  scripts: ScriptFile[],
  { searchFolders = [], symbols }: LayoutRequest,
  warnings: string[],
): DeclaredRegion[] {
  const linked = new Map(
    build
      .symbols()
      .filter(
        ({ binding, sectionIndex }) =>
          sectionIndex === SHN.absolute ||
          (binding !== STB_LOCAL && sectionIndex !== SHN.undefined),
      )
      .map(({ name, value }) => [name, value]),
  );
  const read = readLinkerScripts(scripts, {
    include(name, from) {
      const folders = [dirname(from), ...searchFolders, '.'];
      const path = folders.map((folder) => resolve(folder, name)).find(isFile);
      return path === undefined ? undefined : { name: path, text: readText(path) };
    },
    symbol: (name) =>
      symbols?.get(name) ??
      (linked.has(name) ? BigInt.asUintN(64, BigInt(linked.get(name)!)) : undefined),
  });
  warnings.push(...read.warnings);
  if (read.regions.length + read.warnings.length === 0)
    warnings.push(`${scripts.map(({ name }) => name).join(', ')} declares no MEMORY regions.`);
  return read.regions;
}

function readText(path: string): string {
  const bytes = readAtMost(path, MAX_LAYOUT_FILE_BYTES);
  if (bytes.length === 0 || looksLikeText(bytes)) return decodeText(bytes);
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `${path}: This is not text, so it is no linker map or script.`,
  );
}
