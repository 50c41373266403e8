import type { ExportSelection } from '../../../app/crash/sharing/selection.ts';
import type { CrashRow, GroupDetail } from '../../../app/crash/groups/model.ts';
import { safeFileName } from '../../../app/base/file-name.ts';
import type { Triage } from '../triage/triage.ts';

export interface SelectedGroup {
  group: GroupDetail;
  /** The newest first. */
  rows: CrashRow[];
}

export function select(
  { groups, crashes, store }: Triage,
  selection: ExportSelection,
): SelectedGroup[] {
  const { of, ids, withNotes } = selection;
  const wanted = new Set(ids);
  return store.read(() =>
    [...new Set(of === 'groups' ? ids : ids.map((id) => crashes.groupOf(id)))].map((id) => {
      const group = groups.detail(id);
      return {
        group: withNotes ? group : { ...group, notes: [] },
        rows: groups.crashes(id, {}).filter((row) => of === 'groups' || wanted.has(row.id)),
      };
    }),
  );
}

/** A file name without its extension, from the first group's title. */
export function nameFor(triage: Triage, selection: ExportSelection): string {
  const words =
    select(triage, selection)[0]!
      .group.title.toLowerCase()
      .match(/[\p{L}\p{N}_]+/gu) ?? [];
  const prefix = `${selection.of === 'groups' ? 'group' : 'crash'}-${selection.ids[0]}`;
  return safeFileName([prefix, ...words].join('-').slice(0, 56), prefix);
}
