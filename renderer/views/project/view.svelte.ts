import { untrack } from 'svelte';
import { call } from '../../shell/channels.svelte.ts';

export const TABS = [
  { id: 'files', title: 'Files' },
  { id: 'tasks', title: 'Tasks' },
  { id: 'outputs', title: 'Outputs' },
  { id: 'settings', title: 'Settings' },
] as const;

/** What the parts of the project view share. */
class View {
  tab = $state<(typeof TABS)[number]['id']>('files');
  /** With several paths, the user has yet to choose. */
  shown = $state.raw<{ paths: string[]; line?: number }>();
  /** The shown file's name from the root, once it is read. */
  shownName = $state<string | null>(null);
  /** Set while the user is asked for trust: what to do once it is given. */
  afterTrust = $state.raw<() => unknown>();
  private root: string | undefined;

  showFile(path: string, line?: number): void {
    [this.tab, this.shown] = ['files', { paths: [path], line }];
  }

  async showPlace(file: string, line?: number): Promise<void> {
    [this.shown, this.tab] = [{ paths: await call('project.locate', { file }), line }, 'files'];
  }

  /** Forgets what belonged to another project. */
  enter(root: string | undefined): void {
    untrack(() => {
      if (this.root !== undefined && this.root !== root)
        [this.tab, this.shown, this.afterTrust] = ['files', undefined, undefined];
      this.root = root;
    });
  }
}

export const view = new View();
