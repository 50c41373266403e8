import { alignColumns, plural, shortTime } from '../../../../../app/base/text.ts';
import { describeUndo } from '../../../../../app/crash/groups/describe-undo.ts';
import type {
  UndoableChange,
  CrashFilter,
  GroupDetail,
  Tally,
} from '../../../../../app/crash/groups/model.ts';
import type { Changes } from '../../../../crash/triage/changes.ts';
import type { Triage } from '../../../../crash/triage/triage.ts';
import { print, printJson, printLines, section, tell } from '../../output.ts';
import { withTriage } from '../../with-store.ts';
import type { ReportOptions } from '../crash/declare.ts';
import { checkFlags } from '../crash/flags.ts';
import { printReport } from '../crash/print-report.ts';

interface Options extends Omit<CrashFilter, 'version'>, ReportOptions {
  home?: string;
  softwareVersion?: string;
}

const MAX_TALLIES_SHOWN = 10;

function filterOf({ search, softwareVersion: version, device, tag, status }: Options): CrashFilter {
  return { search, version, device, tag, status };
}

/** Finishes any regrouping that an earlier run left undone, before `work` reads groups. */
function upToDate<T>(options: Options, work: (triage: Triage) => T | Promise<T>): Promise<T> {
  return withTriage(options, async (triage, progress) => {
    await triage.reanalyse(progress);
    return work(triage);
  });
}

export async function list(options: Options): Promise<void> {
  const filter = filterOf(options);
  if (options.json) {
    const withSnapshots = ({ groups }: Triage): unknown[] =>
      groups.list(filter).map((row) => ({
        ...groups.detail(row.id, filter),
        ...row,
        snapshots: groups.crashes(row.id, filter),
      }));
    return printJson(
      await upToDate(options, (triage) => triage.store.read(() => withSnapshots(triage))),
    );
  }
  const rows = await upToDate(options, ({ groups }) => groups.list(filter));
  if (rows.length === 0) {
    const isFiltered = Object.values(filter).some((value) => value !== undefined);
    return tell(
      isFiltered
        ? 'No group passes this filter.'
        : 'The store has no crashes. Add some with `snout import`.',
    );
  }
  printLines(
    alignColumns([
      ['ID', 'CRASHES', 'DEVICES', 'VERSIONS', 'LAST SEEN (UTC)', 'STATUS', 'TITLE'],
      ...rows.map((row) => [
        row.id,
        row.count,
        row.deviceCount,
        row.versionCount,
        shortTime(row.lastSeen),
        row.status,
        row.title,
      ]),
    ]),
  );
}

function describeGroup(group: GroupDetail): string[] {
  const tallies = (items: Tally[]): string[] =>
    items.slice(0, MAX_TALLIES_SHOWN).map(({ value, count }) => `${value} (${count})`);
  const passing = group.count < group.totalCount ? `${group.count} of ` : '';
  return [
    `Group ${group.id}: ${group.title}`,
    `${passing}${plural(group.totalCount, 'crash', 'crashes')}, ${shortTime(group.firstSeen)} to ${shortTime(group.lastSeen)} UTC, ${group.status}${group.status === 'returned' ? ` in ${group.returnedIn.join(', ')}` : ''}`,
    ...section('Why these are one group', group.why),
    ...section('Versions', tallies(group.versions)),
    ...section('Devices', tallies(group.devices)),
    ...section('Call paths', tallies(group.paths)),
    ...section(
      'Notes',
      group.notes.map(({ id, writtenAt, text }) => `${id}  ${shortTime(writtenAt)}  ${text}`),
    ),
  ];
}

export async function show(id: number, options: Options): Promise<void> {
  const group = await upToDate(options, ({ groups }) => ({
    ...groups.detail(id, filterOf(options)),
    snapshots: groups.crashes(id, filterOf(options)),
  }));
  if (options.json) return printJson(group);
  const crashes = group.snapshots.map((row) => [
    row.id,
    shortTime(row.seen),
    row.version,
    row.device,
    row.source,
  ]);
  printLines([...describeGroup(group), ...section('Crashes', alignColumns(crashes))]);
}

export async function crash(id: number, options: Options): Promise<void> {
  await withTriage(options, (triage) => {
    checkFlags(options);
    return printReport(triage.crashes.analyse(id), options, triage);
  });
}

async function change(options: Options, make: (changes: Changes) => unknown): Promise<void> {
  await upToDate(options, ({ changes }) => make(changes));
}

export const note = (id: number, text: string, options: Options): Promise<void> =>
  change(options, (changes) => changes.addNote(id, text));
export const removeNote = (id: number, noteId: number, options: Options): Promise<void> =>
  change(options, (changes) => changes.removeNote(id, noteId));
export const rename = (id: number, title: string, options: Options): Promise<void> =>
  change(options, (changes) => changes.rename(id, title));
export const resolve = (id: number, options: Options): Promise<void> =>
  change(options, (changes) => changes.setResolved(id, true));
export const reopen = (id: number, options: Options): Promise<void> =>
  change(options, (changes) => changes.setResolved(id, false));
export const merge = (id: number, others: number[], options: Options): Promise<void> =>
  change(options, (changes) => changes.merge(id, others));

export async function split(id: number, crashIds: number[], options: Options): Promise<void> {
  print(`${await upToDate(options, ({ changes }) => changes.split(id, crashIds).groupId)}\n`);
}

function printDeletion(deletion: UndoableChange | null, options: Options): void {
  if (options.json) return printJson(deletion);
  if (!deletion) return tell('The store has no samples that can be removed.');
  printLines([deletion.description]);
  tell('`snout groups undo` takes this back.');
}

export async function deleteGroups(ids: number[], options: Options): Promise<void> {
  printDeletion(await upToDate(options, ({ changes }) => changes.deleteGroups(ids)), options);
}

export async function deleteCrashes(ids: number[], options: Options): Promise<void> {
  printDeletion(await upToDate(options, ({ changes }) => changes.deleteCrashes(ids)), options);
}

export async function removeSamples(options: Options): Promise<void> {
  printDeletion(await upToDate(options, ({ changes }) => changes.removeSamples()), options);
}

export async function undo(
  changeId: number | undefined,
  options: Options & { list?: boolean },
): Promise<void> {
  if (options.list) return listChanges(options);
  const undone = await upToDate(options, ({ changes }) => changes.undo(changeId));
  if (options.json) return printJson(undone);
  const { noteText } = undone;
  printLines([describeUndo(undone), ...section('The note said', noteText?.split('\n') ?? [])]);
}

async function listChanges(options: Options): Promise<void> {
  const all = await withTriage(options, ({ changes }) => changes.list());
  if (options.json) return printJson(all);
  if (all.length === 0) return tell('There is nothing to undo.');
  printLines(
    alignColumns([
      ['ID', 'MADE (UTC)', 'CHANGE'],
      ...all.map(({ id, madeAt, description }) => [id, shortTime(madeAt), description]),
    ]),
  );
}
