// These live in the store: a folder must not be able to trust itself, or to name a program to run.
import type { ProjectSettings } from '../../../app/workspace/project/types.ts';
import { checkEditor } from '../../../app/workspace/project/editor.ts';
import type { Store } from '../../store/store.ts';

export const DEFAULT_BUILD_LIMIT = 1 << 30;
export const MAX_RECENT_PROJECTS = 10;

export interface FolderChoices {
  isTrusted?: boolean;
  regenerates?: boolean;
  /** The id of the Bazel generator that ran last. */
  generator?: string;
}

export function projectSettings(store: Store): ProjectSettings {
  return {
    lastProject: null,
    recentProjects: [],
    editor: null,
    buildLimit: DEFAULT_BUILD_LIMIT,
    ...store.setting<Partial<ProjectSettings>>('projects'),
  };
}

function merge(store: Store, key: string, changes: object): void {
  store.write(() => {
    const before = store.setting<object>(key) ?? {};
    const after = { ...before, ...changes };
    if (JSON.stringify(after) === JSON.stringify(before)) return;
    store.setSetting(key, after);
    store.touch();
  });
}

export function changeSettings(store: Store, changes: Partial<ProjectSettings>): void {
  merge(store, 'projects', changes);
}

export function rememberProject(store: Store, root: string): void {
  const others = projectSettings(store).recentProjects.filter((other) => other !== root);
  changeSettings(store, {
    lastProject: root,
    recentProjects: [root, ...others].slice(0, MAX_RECENT_PROJECTS),
  });
}

export function setEditor(store: Store, editor: string[] | null): void {
  if (editor) checkEditor(editor);
  changeSettings(store, { editor });
}

/** The choices apply to exactly this root, and not to projects above or below it. */
export function folderChoices(store: Store, root: string): FolderChoices {
  return store.setting(`project:${root}`) ?? {};
}

export function chooseForFolder(store: Store, root: string, choices: FolderChoices): void {
  merge(store, `project:${root}`, choices);
}
