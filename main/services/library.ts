import type { Handlers } from '../../app/contract/index.ts';
import { typedPath } from '../base/typed-path.ts';
import { KeptBuilds } from '../workspace/project/kept-builds.ts';
import { projectSettings, setEditor } from '../workspace/project/settings.ts';
import { storeUsage } from '../maintenance/compact.ts';
import { addSourceFolder, removeSourceFolder } from '../firmware/library/source-files.ts';
import { heldForUndo } from '../maintenance/undo-space.ts';
import type { ServiceContext } from './context.ts';

export default function libraryService({ triage }: ServiceContext): Handlers<'library'> {
  const { library, store } = triage();
  return {
    contents: () => library.contents(),
    remove: ({ id }) => library.remove(id),
    setContextLayout: ({ id, layout }) => library.setContextLayout(id, layout),
    setRule: ({ position, ...rule }) => library.setRule(rule, position),
    removeRule: ({ pattern }) => library.removeRule(pattern),
    addSourceFolder: ({ folder, prefix, position }) =>
      addSourceFolder(store, { folder: typedPath(folder), prefix }, position),
    removeSourceFolder: ({ folder, prefix }) => void removeSourceFolder(store, folder, prefix),
    projectSettings: () => projectSettings(store),
    setEditor: ({ command }) => setEditor(store, command),
    setBuildLimit: ({ bytes }) => new KeptBuilds(triage()).setLimit(bytes),
    storeUsage: () => ({ ...storeUsage(store), heldForUndo: heldForUndo(store) }),
    keep: ({ id }) => library.keep(id),
  };
}
