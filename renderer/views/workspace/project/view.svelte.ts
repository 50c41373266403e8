import { untrack } from 'svelte';
import type { ProjectSummary } from '../../../../app/workspace/project/types.ts';
import { call } from '../../../shell/channels.svelte.ts';
import { keepFields } from '../../../shell/kept.svelte.ts';
import { attempt } from '../../../shell/notices.svelte.ts';
import { project } from '../../../shell/project.svelte.ts';

export const TABS = [
  { id: 'files', title: 'Files' },
  { id: 'tasks', title: 'Tasks' },
  { id: 'outputs', title: 'Outputs' },
  { id: 'settings', title: 'Settings' },
] as const;

/** What the parts of the project view share. */
class View {
  tab = $state<(typeof TABS)[number]['id']>('files');
  /** A `path` is a file on disk. A `file` is what an ELF or a log calls one, and is looked for. */
  shown = $state.raw<{ path?: string; file?: string; line?: number }>();
  /** The shown file's name from the root, once it is read. */
  shownName = $state<string | null>(null);
  /** Set while the user is asked for trust: what to do once it is given. */
  afterTrust = $state.raw<() => unknown>();
  /** The task that the user chose or ran. Without one, the chosen task is the target's build. */
  chosenTask = $state<string>();
  /** The user's last pick. Once it is stored, it stands in until a newer summary than `stale` comes. */
  private pick = $state.raw<{ name: string; stale?: ProjectSummary }>();
  private root: string | undefined;

  constructor() {
    keepFields<View>('project view', this, ['tab', 'chosenTask']);
  }

  /** The target that the picker shows and Ctrl+B builds. Empty if there is none. */
  get target(): string {
    const { pick } = this;
    const { summary } = project;
    if (pick && (pick.stale ?? summary) === summary) return pick.name;
    return summary?.targets.find(({ isCurrent }) => isCurrent)?.name ?? '';
  }

  async pickTarget(name: string): Promise<void> {
    const pick = { name };
    [this.pick, this.chosenTask] = [pick, undefined];
    const isStored = await attempt(() => call('project.setTarget', { name }));
    if (this.pick === pick) this.pick = isStored ? { name, stale: project.summary } : undefined;
  }

  showFile(path: string, line?: number): void {
    [this.tab, this.shown] = ['files', { path, line }];
  }

  showPlace(file: string, line?: number): void {
    [this.tab, this.shown] = ['files', { file, line }];
  }

  /** Forgets what belonged to another project. */
  enter(root: string | undefined): void {
    untrack(() => {
      if (this.root !== undefined && this.root !== root) {
        this.tab = 'files';
        this.shown = this.afterTrust = this.chosenTask = this.pick = undefined;
      }
      this.root = root;
    });
  }
}

export const view = new View();
