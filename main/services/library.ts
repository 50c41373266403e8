import type { Handlers } from '../../app/contract/index.ts';
import { typedPath } from '../files/typed-path.ts';
import { KeptBuilds } from '../project/kept-builds.ts';
import { projectSettings, setEditor } from '../project/settings.ts';
import { storeUsage } from '../store/compact.ts';
import { addSourceFolder, removeSourceFolder } from '../triage/source-files.ts';
import type { ServiceContext } from './context.ts';

export default function libraryService({ triage }: ServiceContext): Handlers<'library'> {
  const { library, store } = triage();
  return {
    contents: () => library.contents(),
    remove: ({ id }) => library.remove(id),
    setContextLayout: ({ id, layout }) => library.setContextLayout(id, layout),
    setRule: (rule) => library.setRule(rule),
    removeRule: ({ pattern }) => library.removeRule(pattern),
    addSourceFolder: ({ folder, prefix }) =>
      addSourceFolder(store, { folder: typedPath(folder), prefix }),
    removeSourceFolder: ({ folder }) => removeSourceFolder(store, folder),
    projectSettings: () => projectSettings(store),
    setEditor: ({ command }) => setEditor(store, command),
    setBuildLimit: ({ bytes }) => new KeptBuilds(triage()).setLimit(bytes),
    storeUsage: () => storeUsage(store),
    keep: ({ id }) => library.keep(id),
  };
}
