import { toFailure } from '../../../../../app/base/error.ts';
import { toSafeJson } from '../../../../../app/base/text.ts';
import type { Project } from '../../../../workspace/project/project.ts';
import { changeSettings } from '../../../../workspace/project/settings.ts';
import { Watcher } from '../../../../workspace/project/watcher.ts';
import { printLines, tell, warn } from '../../output.ts';
import { withTriage } from '../../with-store.ts';
import { describeKept, printProject, problemsOf } from './print.ts';
import { untilInterrupted, withProject } from './with-project.ts';
import type { ProjectOptions } from './declare.ts';

export const open = (folder: string | undefined, options: ProjectOptions): Promise<void> =>
  withProject({ ...options, folder: folder ?? options.folder }, async (project) => {
    project.remember();
    await new Watcher(project).catchUp();
    printProject(project, options.json);
  });

export const status = (folder: string | undefined, options: ProjectOptions): Promise<void> =>
  withProject({ ...options, folder: folder ?? options.folder }, async (project) => {
    await project.search();
    printProject(project, options.json);
  });

export const close = (options: ProjectOptions): Promise<void> =>
  withTriage(options, ({ store }) => changeSettings(store, { lastProject: null }));

export const trust = (
  folder: string | undefined,
  options: ProjectOptions & { revoke?: boolean },
): Promise<void> =>
  withProject({ ...options, folder: folder ?? options.folder }, (project) => {
    project.isTrusted = !options.revoke;
    tell(`${project.root} is ${options.revoke ? 'not trusted' : 'trusted: its tasks can run'}.`);
  });

async function regenerate(project: Project, signal: AbortSignal): Promise<void> {
  for (const task of project.generators()) {
    const { message } = await project.prepare(task)({
      signal,
      onLines: (lines) => tell(lines.join('\n')),
    });
    if (message) warn(`${task.id} failed: ${message}`);
  }
}

export const watch = (
  folder: string | undefined,
  options: ProjectOptions & { regenerate?: boolean },
): Promise<void> =>
  withProject({ ...options, folder: folder ?? options.folder }, async (project) => {
    const say = (text: string, event: object): void =>
      printLines([options.json ? toSafeJson(event) : text]);
    if (options.regenerate) project.requireTrust('its generator is its own code');
    const signal = untilInterrupted();
    let generating: Promise<void> | undefined;
    let warned = new Set<string>();
    let saidTargets = '[]';
    const watcher = new Watcher(project, {
      built: (outputs) =>
        outputs.forEach((output) => say(describeKept(output), { event: 'stored', ...output })),
      refreshed: () => {
        const { targets } = project.intelligence;
        const names = targets.map((one) => one.displayName + (one.isCurrent ? ' (current)' : ''));
        if (JSON.stringify(targets) !== saidTargets)
          say(`Targets: ${names.join(', ') || 'none'}.`, { event: 'targets', targets });
        saidTargets = JSON.stringify(targets);
      },
      changed: () => {
        if (project.intelligence.refreshed.status === 'running') return;
        const problems = problemsOf(project);
        for (const problem of problems) if (!warned.has(problem)) warn(problem);
        warned = new Set(problems);
      },
      definitionsChanged: () => {
        if (generating) return false;
        if (options.regenerate)
          generating = regenerate(project, signal)
            .catch((error: unknown) => warn(toFailure(error).message))
            .finally(() => (generating = undefined));
        return true;
      },
      failed: (message) => void (message && warn(message)),
    });
    project.remember();
    signal.addEventListener('abort', () => void watcher.stop());
    tell(`Watching ${project.root}. Press Ctrl+C to stop.`);
    await watcher.watch();
    await generating;
  });
