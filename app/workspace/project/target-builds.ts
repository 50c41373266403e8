import type { IdeTarget } from '../ide/types.ts';
import type { ProjectTask } from './types.ts';

/**
 * The task that builds a code intelligence target.
 * @param databases The build's own databases that hold the target's commands, from the root.
 */
export function buildOfTarget(
  tasks: ProjectTask[],
  { name, origin }: IdeTarget,
  databases: string[],
): ProjectTask | undefined {
  const named = (some: ProjectTask[], wanted: string): ProjectTask | undefined =>
    some.find((task) => task.name === wanted);
  if (origin === 'bazel') {
    const bazel = tasks.filter(({ system }) => system === 'bazel');
    return named(bazel, `build:${name.replace(/@bazel$/, '')}`) ?? named(bazel, 'build');
  }
  const holdsTarget = (folder: string): boolean =>
    databases.some((path) =>
      folder === '.' ? !path.includes('/') : path.startsWith(`${folder}/`),
    );
  const own = tasks.filter(({ buildFolder, place }) => holdsTarget(buildFolder ?? place));
  const builds = own.filter(({ kind }) => kind === 'build');
  const goals = tasks.filter(({ system }) => system === 'make');
  // A preset comes before its bare folder, since it can set the build's environment.
  return (
    named(own, `//:${name}`) ??
    builds.find(({ buildFolder }) => buildFolder !== undefined) ??
    builds[0] ??
    named(goals, name)
  );
}
