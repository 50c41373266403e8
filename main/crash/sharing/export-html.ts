import { plural } from '../../../app/base/text.ts';
import type { Selection } from '../../../app/crash/sharing/selection.ts';
import { openSnapshot } from '../../../app/crash/analysis/analyse.ts';
import { hasExtras } from '../../../app/crash/project-data/has-extras.ts';
import type { SharedCrash } from '../../../app/crash/sharing/crash-html.ts';
import { groupBody, storedCrashBody } from '../../../app/crash/sharing/group-html.ts';
import { page } from '../../../app/crash/sharing/page.ts';
import { addVariablesTo } from '../../../app/crash/variables/add-to-report.ts';
import { version } from '../../../package.json';
import { StoredProjectData } from '../protos/stored-project-data.ts';
import { readSource, sourceFolders } from '../../firmware/library/source-files.ts';
import type { Triage } from '../triage/triage.ts';
import { select } from './selection.ts';

export function exportHtml(triage: Triage, selection: Selection): string {
  const folders = selection.withSource ? sourceFolders(triage.store) : [];
  const { crashes, library } = triage;
  const projectData = new StoredProjectData(triage);
  const open = (id: number): SharedCrash => {
    const { report } = crashes.open(id);
    const opened = openSnapshot(crashes.bytesOf(id), library.knowledge().knowledge);
    if (selection.withVariables) addVariablesTo(report, opened);
    const appendix = hasExtras(opened) ? projectData.appendix(id, report, 'text') : '';
    return { report, appendix, readSource: (file, line) => readSource(folders, file, line) };
  };
  const selected = select(triage, selection);
  const body = selected.map(({ group, rows }) =>
    selection.of === 'groups'
      ? groupBody(group, rows, open)
      : rows.map((row) => storedCrashBody(group, row, open(row.id))),
  );
  const title = selected.length === 1 ? selected[0]!.group.title : plural(selected.length, 'group');
  return page(title, body, version);
}
