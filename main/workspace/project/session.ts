import { toFailure } from '../../../app/base/error.ts';
import { Timer } from '../../../app/base/timer.ts';
import type {
  ProjectEvents,
  ProjectSummary,
  TaskRun,
  RunResult,
  ProjectTask,
} from '../../../app/workspace/project/types.ts';
import type { Host } from '../../base/host.ts';
import type { Project } from './project.ts';
import { Runs } from './runs.ts';
import { Watcher } from './watcher.ts';

const ANNOUNCE_MS = 50;

/** The project that the window has open: it is watched, and has tasks running. */
export class ProjectSession {
  readonly runs: Runs;
  readonly watcher: Watcher;
  /** Settles once the folder has been searched. */
  readonly searched: Promise<unknown>;
  private readonly announcement = new Timer();
  private watchFailure: string | null = null;
  /** The status of the generators. It is shown in place of the status of the refresh that follows them. */
  private generating: { status: 'running' | 'failed'; message: string } | null = null;
  private isClosed = false;

  constructor(
    readonly project: Project,
    private readonly emit: Host<ProjectEvents>['emit'],
  ) {
    this.runs = new Runs((runs) => emit('project.ran', runs));
    this.watcher = new Watcher(project, {
      changed: () => this.changed(),
      built: (outputs, isFirst) => void (isFirst || emit('project.built', outputs)),
      definitionsChanged: () => {
        if (this.runs.isBusy) return false;
        if (project.isTrusted && project.regenerates) void this.regenerate();
        return true;
      },
      failed: (message) => {
        this.watchFailure = message;
        this.changed();
      },
    });
    void this.watcher.watch();
    this.searched = this.watcher.inTurn(() => {});
  }

  summary(): ProjectSummary {
    const summary = this.project.summary();
    return {
      ...summary,
      problems: [...(this.watchFailure ? [this.watchFailure] : []), ...summary.problems],
      refresh: { ...summary.refresh, ...this.generating },
    };
  }

  changed(): void {
    if (!this.announcement.isRunning)
      this.announcement.start(ANNOUNCE_MS, () => this.emit('project.changed', null));
  }

  run(task: ProjectTask): { run: TaskRun; ended: Promise<RunResult> } {
    const started = this.runs.start(this.project, task);
    void started.ended.then(({ outcome }) => {
      const mends = outcome === 'succeeded' && this.generating?.status === 'failed';
      if (mends) this.setGenerating(null);
      // The next tick reports whatever stops this search.
      if (!this.isClosed) this.watcher.searchNow().catch(() => {});
    });
    return started;
  }

  /** Reads the databases again, and first has them written again if the user wants that. */
  async refresh(): Promise<void> {
    const { project } = this;
    if (this.generating?.status === 'running') return;
    this.setGenerating(null);
    if (project.isTrusted && project.regenerates) await this.regenerate();
    await this.watcher.refreshNow();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([this.watcher.stop(), this.runs.clear()]);
    this.announcement.stop();
  }

  private async regenerate(): Promise<void> {
    let failure: string | undefined;
    try {
      for (const task of this.project.generators()) {
        this.setGenerating({ status: 'running', message: `Running ${task.id}` });
        const { outcome, message } = await this.run(task).ended;
        if (outcome === 'failed') failure ??= `${task.id}: ${message} Its output is under Tasks.`;
        if (outcome === 'cancelled' || this.isClosed) break;
      }
    } catch (error) {
      failure = toFailure(error).message;
    }
    this.setGenerating(failure ? { status: 'failed', message: failure } : null);
  }

  private setGenerating(generating: ProjectSession['generating']): void {
    this.generating = generating;
    this.changed();
  }
}
