import type { Handlers } from '../../app/contract/index.ts';
import { readSource, sourceFolders } from '../triage/source-files.ts';
import type { ServiceContext } from './context.ts';

export default function triageService({ triage }: ServiceContext): Handlers<'triage'> {
  const { groups, grouping, crashes, store } = triage();
  return {
    groups: ({ filter }) => groups.list(filter),
    facets: () => groups.facets(),
    group: ({ id }) => groups.detail(id),
    crashes: ({ groupId, filter, offset, limit }) => groups.crashes(groupId, filter, offset, limit),
    place: ({ groupId, filter, crashId }) => groups.place(groupId, filter, crashId),
    locate: ({ crashId }) => ({ crashId, groupId: crashes.groupOf(crashId) }),
    crash: ({ id }) => crashes.open(id),
    addNote: ({ groupId, text }) => grouping.addNote(groupId, text),
    removeNote: ({ groupId, noteId }) => grouping.removeNote(groupId, noteId),
    rename: ({ id, title }) => grouping.rename(id, title),
    setResolved: ({ id, resolved }) => grouping.setResolved(id, resolved),
    merge: ({ into, others }) => grouping.merge(into, others),
    splitCrashes: ({ groupId, crashIds }) => grouping.splitCrashes(groupId, crashIds),
    splitPath: ({ groupId, path }) => grouping.splitPath(groupId, path),
    source: ({ file, line }) => readSource(sourceFolders(store), file, line),
  };
}
