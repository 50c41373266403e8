import { Project } from '../../../../workspace/project/project.ts';
import type { Triage } from '../../../../crash/triage/triage.ts';
import { withTriage } from '../../with-store.ts';
import type { ProjectOptions } from './declare.ts';

export function withProject<T>(
  options: ProjectOptions,
  work: (project: Project, triage: Triage) => T | Promise<T>,
): Promise<T> {
  return withTriage(options, (triage) => work(new Project(triage, options.folder ?? '.'), triage));
}

/** A task has a session of its own, which the terminal's signals do not reach. So Snout must outlive them all. */
export function untilInterrupted(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => controller.abort());
  return controller.signal;
}
