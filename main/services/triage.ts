import type { Handlers } from '../../app/contract/index.ts';
import { readSource, sourceFolders } from '../firmware/library/source-files.ts';
import type { ServiceContext } from './context.ts';

export default function triageService({ triage }: ServiceContext): Handlers<'triage'> {
  const { groups, changes, crashes, store } = triage();
  return {
    groups: ({ filter }) => groups.list(filter),
    facets: () => groups.facets(),
    facetValues: ({ facet, text }) => groups.facetValues(facet, text),
    group: ({ id, filter }) => groups.detail(id, filter),
    crashes: ({ groupId, filter, offset, limit }) => groups.crashes(groupId, filter, offset, limit),
    place: ({ groupId, filter, crashId }) => groups.place(groupId, filter, crashId),
    locate: ({ crashId }) => ({ crashId, groupId: crashes.groupOf(crashId) }),
    follow: (request) => request.groups.map(({ id, crashId }) => groups.follow(id, crashId)),
    crash: ({ id }) => crashes.open(id),
    addNote: ({ groupId, text }) => changes.addNote(groupId, text),
    removeNote: ({ groupId, noteId }) => changes.removeNote(groupId, noteId),
    rename: ({ id, title }) => changes.rename(id, title),
    setResolved: ({ id, resolved }) => changes.setResolved(id, resolved),
    merge: ({ into, others }) => changes.merge(into, others),
    split: ({ groupId, crashes }) => changes.split(groupId, crashes),
    splitCrashes: ({ groupId, crashIds }) => changes.split(groupId, crashIds).groupId,
    splitPath: ({ groupId, path }) => changes.split(groupId, path).groupId,
    deleteGroups: ({ ids }) => changes.deleteGroups(ids),
    deleteCrashes: ({ ids }) => changes.deleteCrashes(ids),
    removeSamples: () => changes.removeSamples(),
    undo: ({ changeId }) => changes.undo(changeId),
    source: ({ file, line }) => readSource(sourceFolders(store), file, line),
  };
}
