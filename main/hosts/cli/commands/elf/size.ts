import { SnoutError, toFailure } from '../../../../../app/base/error.ts';
import type { Build } from '../../../../../app/workspace/sizes/build.ts';
import { scriptNumber } from '../../../../../app/workspace/sizes/script-expression.ts';
import {
  berkeleyLines,
  regionChangeLines,
  regionLines,
  rowLines,
  sysvLines,
} from '../../../../../app/workspace/sizes/size-text.ts';
import {
  GROUPINGS,
  search,
  sizeRows,
  type SizeGrouping,
} from '../../../../../app/workspace/sizes/size-tree.ts';
import { openBuild } from '../../../../workspace/sizes/files.ts';
import {
  reportSizes,
  type SizeReport,
  type MeasuredBuild,
} from '../../../../workspace/sizes/report.ts';
import { printJson, printLines, warn } from '../../output.ts';
import type { SizeOptions } from './declare.ts';

export function size(paths: string[], options: SizeOptions): void {
  if (options.baseMap !== undefined && options.base === undefined)
    throw new SnoutError('INVALID_ARGUMENT', '--base-map needs --base.');
  if (paths.length > 1 && (options.map ?? options.base) !== undefined)
    throw new SnoutError('INVALID_ARGUMENT', '--map and --base go with one ELF.');
  const builds = paths.flatMap(openOrComplain);
  if (builds.length === 0) return;
  if (options.format)
    return printLines(
      options.format === 'sysv' ? builds.flatMap(sysvLines) : berkeleyLines(builds),
    );

  const symbols = new Map(options.defsym?.map(parseDefinition));
  const subjectOf = (build: Build, map: string | undefined): MeasuredBuild => ({
    build,
    elfPath: build.name,
    files: [...(map === undefined ? [] : [map]), ...(options.script ?? [])],
    searchFolders: options.libraryPath,
    symbols,
  });
  const base =
    options.base === undefined ? undefined : subjectOf(openBuild(options.base), options.baseMap);
  const reports = builds.map((build) => {
    const report = reportSizes(subjectOf(build, options.map), base);
    for (const summary of [report.summary, report.base])
      for (const warning of summary?.warnings ?? []) warn(`${summary!.file}: ${warning}`);
    return { ...report, entries: search(report.entries, options.search ?? '') };
  });
  if (options.json) return printJson(paths.length > 1 ? reports.map(toJson) : toJson(reports[0]!));
  if (!base) printLines(berkeleyLines(builds));
  for (const report of reports) {
    if (paths.length > 1) printLines(['', `${report.summary.file}:`]);
    printLines(toLines(report, options));
  }
}

/** One bad file among several costs only itself. */
function openOrComplain(path: string): Build[] {
  try {
    return [openBuild(path)];
  } catch (error) {
    if (!(error instanceof SnoutError)) throw error;
    warn(toFailure(error).message);
    process.exitCode = 2;
    return [];
  }
}

function parseDefinition(text: string): [string, bigint] {
  const [, name, digits = ''] = /^\s*([\w.$]+)\s*=\s*(\S+)\s*$/.exec(text) ?? [];
  const value = scriptNumber(digits);
  if (name !== undefined && value !== undefined) return [name, value];
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `--defsym ${text}: Write a name and a number, such as flash_size=256K.`,
  );
}

function toLines({ summary, base, regions, entries }: SizeReport, options: SizeOptions): string[] {
  const names = regions.map(({ name }) => name);
  const groupings: SizeGrouping[] = options.by ? [options.by] : ['file', 'symbol'];
  const lists = groupings.flatMap((by) =>
    rowLines(
      sizeRows(entries, by, base !== null),
      names,
      by,
      options.top || Infinity,
      base !== null,
    ),
  );
  const nothing = base
    ? 'Nothing changed in size.'
    : options.search
      ? 'Nothing matches.'
      : 'Nothing is loaded.';
  return [
    ...(base ? regionChangeLines(summary, base, regions) : ['', ...regionLines(summary)]),
    ...(lists.length > 0 ? lists : ['', nothing]),
  ];
}

function toJson({ summary, base, regions, entries }: SizeReport): object {
  const lists = GROUPINGS.map((by) => [
    `${by}s`,
    sizeRows(entries, by, base !== null).map(({ region, name, size, before, ...details }) => ({
      region,
      name,
      size,
      ...(base && { before, change: size - before }),
      ...(by === 'symbol' && details),
    })),
  ]);
  const changes = regions.map((region) => ({ ...region, change: region.used - region.before }));
  return {
    ...summary,
    ...(base && { regions: changes, base }),
    ...Object.fromEntries(lists),
  } as object;
}
