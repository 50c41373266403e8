import { SnoutError, toFailure } from '../../../app/base/error.ts';
import { Timer } from '../../../app/base/timer.ts';
import { progressIn } from '../../../app/workspace/project/build-output.ts';
import {
  MAX_KEPT_LINES,
  type TaskRun,
  type RunResult,
  type ProjectTask,
} from '../../../app/workspace/project/types.ts';
import type { Project } from './project.ts';
import type { CommandRunOptions } from './run-commands.ts';

export const MAX_KEPT_RUNS = 20;
export const MAX_KEPT_CHARACTERS = 8 << 20;
const ANNOUNCE_MS = 100;

interface Kept {
  run: TaskRun;
  place: string;
  /** The last of its lines. */
  lines: string[];
  characters: number;
  controller: AbortController;
  ended: Promise<unknown>;
}

/** The tasks that the window has started, with their output. */
export class Runs {
  private kept: Kept[] = [];
  private lastId = 0;
  private readonly announcement = new Timer();

  constructor(private readonly announce: (runs: TaskRun[]) => void) {}

  /** The newest first. */
  list(): TaskRun[] {
    return this.kept.map(({ run }) => run);
  }

  get isBusy(): boolean {
    return this.kept.some(({ run }) => run.result === null);
  }

  start(project: Project, task: ProjectTask): { run: TaskRun; ended: Promise<RunResult> } {
    const rival = this.kept.find(({ run, place }) => run.result === null && place === task.place);
    if (rival)
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${rival.run.taskId} is still running there. Wait for it, or cancel it.`,
      );
    const execute = project.prepare(task);
    const started = Date.now();
    const run: TaskRun = {
      id: ++this.lastId,
      taskId: task.id,
      startedAt: new Date(started).toISOString(),
      result: null,
      progress: null,
      lineCount: 0,
    };
    const controller = new AbortController();
    const kept: Kept = {
      run,
      place: task.place,
      lines: [],
      characters: 0,
      controller,
      ended: Promise.resolve(),
    };
    const options: CommandRunOptions = {
      signal: controller.signal,
      onLines: (lines) => this.append(kept, lines),
    };
    const ended = execute(options)
      .catch((error: unknown): RunResult => ({
        outcome: 'failed',
        exitCode: null,
        message: toFailure(error).message,
      }))
      .then((result) => {
        run.result = { ...result, milliseconds: Date.now() - started };
        this.changed();
        return result;
      });
    kept.ended = ended;
    this.kept = [kept, ...this.kept].filter((one, i) => i < MAX_KEPT_RUNS || !one.run.result);
    this.changed();
    return { run, ended };
  }

  output(id: number, from: number): { first: number; lines: string[] } {
    const { run, lines } = this.find(id);
    const oldest = run.lineCount - lines.length;
    const first = Math.max(from, oldest);
    return { first, lines: lines.slice(first - oldest) };
  }

  async cancel(id: number): Promise<void> {
    const { controller, ended } = this.find(id);
    controller.abort();
    await ended;
  }

  async cancelAll(): Promise<void> {
    await Promise.all(this.kept.map(({ run }) => this.cancel(run.id)));
  }

  async clear(): Promise<void> {
    await this.cancelAll();
    this.kept = [];
    this.announcement.stop();
    this.announce([]);
  }

  private find(id: number): Kept {
    const kept = this.kept.find(({ run }) => run.id === id);
    if (!kept) throw new SnoutError('NOT_FOUND', 'The output of this run is no longer kept.');
    return kept;
  }

  private append(kept: Kept, lines: string[]): void {
    for (const line of lines) {
      kept.lines.push(line);
      kept.characters += line.length;
      kept.run.progress = progressIn(line) ?? kept.run.progress;
    }
    kept.run.lineCount += lines.length;
    let surplus = 0;
    while (kept.lines.length - surplus > MAX_KEPT_LINES || kept.characters > MAX_KEPT_CHARACTERS)
      kept.characters -= kept.lines[surplus++]!.length;
    kept.lines.splice(0, surplus);
    this.changed();
  }

  private changed(): void {
    if (!this.announcement.isRunning)
      this.announcement.start(ANNOUNCE_MS, () => this.announce(this.list()));
  }
}
