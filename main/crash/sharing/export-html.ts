import { plural } from '../../../app/base/text.ts';
import type { ExportSelection } from '../../../app/crash/sharing/selection.ts';
import { describeExtras, extendReport } from '../../../app/crash/project-data/extras.ts';
import type { SharedCrash } from '../../../app/crash/sharing/crash-html.ts';
import { groupBody, storedCrashBody } from '../../../app/crash/sharing/group-html.ts';
import { page } from '../../../app/crash/sharing/page.ts';
import { addVariablesTo } from '../../../app/crash/analysis/add-variables.ts';
import { version } from '../../../package.json';
import { StoredProjectData } from '../protos/stored-project-data.ts';
import { readSource, sourceFolders } from '../../firmware/library/source-files.ts';
import type { Triage } from '../triage/triage.ts';
import { select } from './selection.ts';

export function exportHtml(triage: Triage, selection: ExportSelection): string {
  const folders = selection.withSource ? sourceFolders(triage.store) : [];
  const projectData = new StoredProjectData(triage);
  const open = (id: number): SharedCrash => {
    const { bytes, opened, report } = triage.crashes.analyse(id);
    if (selection.withVariables) addVariablesTo(report, opened);
    const extras = describeExtras(bytes, opened, (project) => projectData.settingsOf(project));
    const appendix = extendReport(report, extras, 'text');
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
