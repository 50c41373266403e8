// The open project, which the status bar and several views show.
import { plural } from '../../app/base/text.ts';
import type {
  ProjectSettings,
  ProjectSummary,
  TaskRun,
} from '../../app/workspace/project/types.ts';
import { call, on } from './channels.svelte.ts';
import { navigation } from './navigation.svelte.ts';
import { attempt, notify } from './notices.svelte.ts';
import { Query } from './query.svelte.ts';

class ProjectState {
  /** Read it in a query's request to have the query asked again whenever the project changes. */
  changes = $state(0);
  /** The newest first. */
  runs = $state.raw<TaskRun[]>([]);
  isChoosing = $state(false);
  /** The run whose output the project view is asked to show. */
  wantedRun = $state<number>();
  private settingsQuery!: Query<'library.projectSettings'>;
  private summaryQuery!: Query<'project.summary'>;

  constructor() {
    $effect.root(() => {
      this.settingsQuery = new Query('library.projectSettings', () => ({}));
      // A window that has never had a project starts no worker for one.
      const hasLast = $derived(Boolean(this.settings?.lastProject));
      this.summaryQuery = new Query('project.summary', () =>
        this.changes > 0 || hasLast ? {} : null,
      );
      $effect(() => {
        if (this.root)
          call('project.runs', {}).then(
            (runs) => (this.runs = runs),
            () => {},
          );
      });
    });
  }

  readonly root = $derived(this.summary?.root);

  get settings(): ProjectSettings | undefined {
    return this.settingsQuery.value;
  }

  get summary(): ProjectSummary | undefined {
    return this.summaryQuery.value ?? undefined;
  }

  /** Why the last project did not open again. */
  get error(): string | undefined {
    return this.summaryQuery.error ?? this.settingsQuery.error;
  }

  get isLoading(): boolean {
    return !this.error && !this.summary && this.settings?.lastProject !== null;
  }
}

export const project = new ProjectState();

export function openProject(folder: string): Promise<boolean> {
  const opening = call('project.open', { folder }).then(() => ({}));
  return attempt(() => navigation.goAfter('project', opening));
}

on('project.changed', () => project.changes++);
on('project.ran', (runs) => (project.runs = runs));
on('project.built', (outputs) => {
  const what = outputs.length === 1 ? outputs[0]!.name : plural(outputs.length, 'file');
  notify('success', `Stored the new build of ${what}.`);
});
