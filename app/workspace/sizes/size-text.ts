// Sizes as a terminal shows them.
import { hex } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import type { Build } from './build.ts';
import type { RegionChange } from './compare.ts';
import type { SizeGrouping, SizeRow } from './size-tree.ts';
import { regionNote, type UsageSummary } from './usage.ts';

const BAR_WIDTH = 20;

export const signed = (change: number, text = String(Math.abs(change))): string =>
  change === 0 ? '0' : `${change > 0 ? '+' : '-'}${text}`;
export const percent = (part: number, whole: number): string =>
  whole > 0 ? `${((100 * part) / whole).toFixed(1)}%` : '';

/** Character for character as `size` prints it, so that scripts can read either. */
export function berkeleyLines(builds: Build[]): string[] {
  const row = (cells: (string | number)[], name: string): string =>
    [...cells.map((cell) => String(cell).padStart(7)), name].join('\t');
  return [
    row(['text', 'data', 'bss', 'dec', 'hex'], 'filename'),
    ...builds.map((build) => {
      const { text, data, bss } = build.totals();
      return row(
        [text, data, bss, text + data + bss, (text + data + bss).toString(16)],
        build.name,
      );
    }),
  ];
}

/** As `size -A` prints it. */
export function sysvLines({ name, sections }: Build): string[] {
  const total = sections.reduce((sum, { size }) => sum + size, 0);
  const rows = sections.map(({ name, size, address }) => [
    name,
    size,
    BigInt(hex(address)).toString(),
  ]);
  const lines = table([['section', 'size', 'addr'], ...rows, ['Total', total, '']], 'lrr', '   ');
  return [`${name}  :`, ...lines, '', ''];
}

export function regionLines(summary: UsageSummary): string[] {
  const rows = summary.regions.map(({ name, origin, used, length }) => {
    const filled = length ? Math.min(BAR_WIDTH, Math.ceil((BAR_WIDTH * used) / length)) : 0;
    const limits =
      length === null
        ? []
        : [
            length,
            length - used,
            percent(used, length),
            `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '.')}]`,
          ];
    return [name, origin ?? '', used, ...limits];
  });
  const hasLimits = summary.regions.some(({ length }) => length !== null);
  const head = ['Region', 'Origin', 'Used', ...(hasLimits ? ['Length', 'Free', 'Full'] : [])];
  const holes = summary.regions
    .filter(({ span, used, inferred }) => span > used && !inferred)
    .map(
      ({ name, span, used }) =>
        `${name} has ${plural(span - used, 'free byte')} before or between its sections, which ld counts as used.`,
    );
  return [...table([head, ...rows], 'lrrrrr'), regionNote(summary), ...holes];
}

export function regionChangeLines(
  summary: UsageSummary,
  base: UsageSummary,
  regions: RegionChange[],
): string[] {
  const row = (name: string, before: number, now: number): (string | number)[] => [
    name,
    before,
    now,
    signed(now - before),
  ];
  const rows = [
    ['', 'Before', 'After', 'Change'],
    ...(['text', 'data', 'bss'] as const).map((key) => row(key, base[key], summary[key])),
    ...regions.map(({ name, before, used }) => row(name, before, used)),
  ];
  return [`${summary.file} against ${base.file}`, '', ...table(rows, 'lrrr'), regionNote(summary)];
}

/** The first `limit` rows of each region, and one for the rest, so that the column still adds up. */
export function rowLines(
  rows: SizeRow[],
  regions: string[],
  by: SizeGrouping,
  limit: number,
  isComparison: boolean,
): string[] {
  return regions.flatMap((region) => {
    const all = rows.filter((row) => row.region === region);
    if (all.length === 0) return [];
    const total = (part: SizeRow[], key: 'size' | 'before'): number =>
      part.reduce((sum, row) => sum + row[key], 0);
    const whole = total(all, 'size');
    const cells = (size: number, before: number, name: string): (string | number)[] =>
      isComparison
        ? [signed(size - before), before || '', size || '', name]
        : [size, percent(size, whole), name];
    const shown = all.length > limit + 1 ? all.slice(0, limit) : all;
    const rest = all.slice(shown.length);
    const body = shown.map(({ size, before, name, file, aliases }) => {
      const notes =
        by === 'symbol'
          ? [file, aliases.length > 0 && plural(aliases.length, 'alias', 'aliases')]
          : [];
      const note = notes.filter(Boolean).join(', ');
      return cells(size, before, note ? `${name}  (${note})` : name);
    });
    if (rest.length > 0)
      body.push(cells(total(rest, 'size'), total(rest, 'before'), `[${rest.length} more]`));
    const lines = isComparison
      ? table([['Change', 'Before', 'After', ''], ...body], 'rrr')
      : table(body, 'rr');
    return ['', `${region} by ${by}`, ...lines.map((line) => `  ${line}`)];
  });
}

/** @param sides `l` or `r` for each column that is padded. Any further ones are left as they are. */
export function table(rows: (string | number)[][], sides: string, gap = '  '): string[] {
  const widths = [...sides].map((_, i) =>
    rows.reduce((most, row) => Math.max(most, String(row[i] ?? '').length), 0),
  );
  const pad = (cell: string, i: number): string =>
    sides[i] === 'r' ? cell.padStart(widths[i]!) : cell.padEnd(widths[i] ?? 0);
  return rows.map((row) => row.map(String).map(pad).join(gap).trimEnd());
}
