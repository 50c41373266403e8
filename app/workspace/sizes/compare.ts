import { baseName } from '../../base/text.ts';
import { withoutCloneSuffix } from '../../firmware/symbols/names.ts';
import type { SizeItem, RegionUse, UsageSummary } from './usage.ts';

/** An item of either build in a comparison. The bytes of the older build's items count as `before`. */
export interface ComparedItem extends SizeItem {
  before: number;
}

export const entriesOf = (items: SizeItem[]): ComparedItem[] =>
  items.map((item) => ({ ...item, before: 0 }));

/** The items of both builds, renamed so that the same file or symbol has the same name in both. */
export function compare(items: SizeItem[], baseItems: SizeItem[]): ComparedItem[] {
  // The numbers in `count.3` and `send.part.0` change with every edit.
  const steady = (item: SizeItem): ComparedItem => ({
    ...item,
    name: withoutCloneSuffix(item.name),
    before: 0,
  });
  const now = items.map(steady);
  const renamed = matchFiles(filesOf(baseItems), filesOf(items));
  const before = baseItems.map((item): ComparedItem => {
    const file = item.file === null ? null : (renamed.get(item.file) ?? item.file);
    return { ...steady(item), file, address: null, size: 0, before: item.size };
  });
  followSymbols(before, now);
  return [...now, ...before];
}

/** A region with its use in the build that is compared with. */
export interface RegionChange extends RegionUse {
  before: number;
}

/** The regions of both builds, paired by name. */
export function pairRegions(
  { regions }: UsageSummary,
  base: UsageSummary | undefined,
): RegionChange[] {
  const old = new Map(base?.regions.map((region) => [region.name, region]));
  const paired = regions.map((region) => ({ ...region, before: old.get(region.name)?.used ?? 0 }));
  for (const { name } of regions) old.delete(name);
  return [
    ...paired,
    ...[...old.values()].map((gone) => ({ ...gone, used: 0, span: 0, before: gone.used })),
  ];
}

const filesOf = (items: SizeItem[]): Set<string> =>
  new Set(items.flatMap(({ file }) => file ?? []));

/** Two builds are often made in different folders, so files are paired by how their paths end. */
function matchFiles(before: Set<string>, now: Set<string>): Map<string, string> {
  const unpaired = new Map<string, string[]>();
  for (const path of now) {
    if (before.has(path)) continue;
    unpaired.set(baseName(path), [...(unpaired.get(baseName(path)) ?? []), path]);
  }
  const pairs = [...before]
    .filter((old) => !now.has(old))
    .flatMap((old) =>
      (unpaired.get(baseName(old)) ?? []).map((path) => ({
        old,
        path,
        shared: sharedEnd(old, path),
      })),
    )
    .sort((a, b) => b.shared - a.shared);
  const renamed = new Map<string, string>();
  const taken = new Set<string>();
  for (const { old, path } of pairs) {
    if (renamed.has(old) || taken.has(path)) continue;
    renamed.set(old, path);
    taken.add(path);
  }
  return renamed;
}

function sharedEnd(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a.at(-1 - length) === b.at(-1 - length)) length++;
  return length;
}

/**
 * A symbol that each build has in one file is the same symbol, though the files differ: the linker
 * may keep another copy of an inline function, or one build may lack debug information.
 */
function followSymbols(before: ComparedItem[], now: ComparedItem[]): void {
  const filesByName = (entries: ComparedItem[]): Map<string, Set<string | null>> => {
    const files = new Map<string, Set<string | null>>();
    for (const { name, file } of entries)
      if (!name.startsWith('[')) files.set(name, (files.get(name) ?? new Set()).add(file));
    return files;
  };
  const [old, current] = [filesByName(before), filesByName(now)];
  for (const entry of [...before, ...now]) {
    const [was, is] = [old.get(entry.name), current.get(entry.name)];
    if (was?.size === 1 && is?.size === 1) entry.file = [...is][0] ?? [...was][0] ?? null;
  }
}
