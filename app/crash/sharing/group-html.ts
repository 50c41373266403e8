import { baseName, plural, shortTime } from '../../base/text.ts';
import type { CrashRow, GroupDetail, Tally } from '../groups/model.ts';
import { crashBody, type SharedCrash } from './crash-html.ts';
import {
  badge,
  bar,
  facts,
  foldable,
  list,
  markup,
  muted,
  section,
  table,
  type Content,
} from './markup.ts';

export const MAX_LISTED_CRASHES = 2000;
export const MAX_FULL_REPORTS = 20;
const MAX_TALLIES = 20;
const STATUS_TONES = { open: 'neutral', resolved: 'success', returned: 'danger' } as const;

const describeRow = ({ seen, device, version, source }: CrashRow): string =>
  [shortTime(seen), device, version, baseName(source)].filter(Boolean).join(' · ');

function heading({ title, status, returnedIn, notes }: GroupDetail, line: string): Content {
  const written = notes.map(
    ({ text, writtenAt }) =>
      markup`<div class="note">${muted(shortTime(writtenAt))}<p>${text}</p></div>\n`,
  );
  const standing = status === 'returned' ? `returned in ${returnedIn.join(', ')}` : status;
  return [
    markup`<h1>${title}</h1><p>${badge(STATUS_TONES[status], standing)} ${muted(line)}</p>\n`,
    section(2, 'Notes', written),
  ];
}

function tallies(title: string, items: Tally[], total: number): Content {
  if (items[0]?.count === total) return facts([[title, items[0].value]]);
  const rows = items
    .slice(0, MAX_TALLIES)
    .map(({ value, count }) => [[bar(count / total), ' ', count], value]);
  const left = items.length - rows.length;
  return section(3, `${title}s`, [
    table(['Crashes', title], rows),
    left > 0 && markup`<p class="muted">And ${left} more.</p>`,
  ]);
}

/** The newest of each version and diagnosis first, so that the reports differ. */
function chooseReports(rows: CrashRow[]): CrashRow[] {
  const kinds = new Map<string, CrashRow>();
  for (const row of rows) {
    const kind = JSON.stringify([row.version, row.diagnosis]);
    if (!kinds.has(kind)) kinds.set(kind, row);
  }
  const chosen = new Set([...new Set([...kinds.values(), ...rows])].slice(0, MAX_FULL_REPORTS));
  return rows.filter((row) => chosen.has(row));
}

export function storedCrashBody(group: GroupDetail, row: CrashRow, crash: SharedCrash): Content {
  const among =
    group.count > 1 ? ` · one of ${plural(group.count, 'crash', 'crashes')} in its group` : '';
  return [heading(group, describeRow(row) + among), crashBody(crash, 2)];
}

/** @param rows The newest first. */
export function groupBody(
  group: GroupDetail,
  rows: CrashRow[],
  open: (id: number) => SharedCrash,
): Content {
  const { count, deviceCount, firstSeen, lastSeen } = group;
  const reported = chooseReports(rows);
  const listed = rows.slice(0, MAX_LISTED_CRASHES);
  const part = (shown: unknown[]): string =>
    shown.length < count ? ` (${shown.length} of ${count})` : '';
  const devices = deviceCount > 0 ? ` on ${plural(deviceCount, 'device')}` : '';
  const line = `${plural(count, 'crash', 'crashes')}${devices}, from ${shortTime(firstSeen)} to ${shortTime(lastSeen)}`;
  return [
    heading(group, line),
    section(
      2,
      'Why these are one group',
      list(group.why.map((why) => why.replace(/^You (merged|split) these/, 'These were $1'))),
    ),
    tallies('Version', group.versions, count),
    tallies('Device', group.devices, count),
    tallies('Call path', group.paths, count),
    section(
      2,
      `Reports${part(reported)}`,
      reported.map((row, index) =>
        foldable(describeRow(row), crashBody(open(row.id), 3), index === 0),
      ),
    ),
    section(
      2,
      `Crashes${part(listed)}`,
      table(
        ['Seen', 'Device', 'Version', 'File', 'Diagnosis'],
        listed.map((row) => [
          shortTime(row.seen),
          row.device,
          row.version,
          baseName(row.source),
          row.diagnosis,
        ]),
      ),
    ),
  ];
}
