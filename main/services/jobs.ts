import { relative, sep } from 'node:path';
import { messageOf, unlessDamaged } from '../../app/base/error.ts';
import { once } from '../../app/base/memoize.ts';
import type { Handlers } from '../../app/contract/index.ts';
import type { Job } from '../../app/contract/session.ts';
import { isInside } from '../base/places.ts';
import type { Progress } from '../base/progress.ts';
import { typedPath } from '../base/typed-path.ts';
import { FollowedDatabases } from '../firmware/library/followed-databases.ts';
import { importFiles, importSamples } from '../import/import.ts';
import { backUp } from '../maintenance/backup.ts';
import { verifyStore } from '../maintenance/inspect.ts';
import { removeAbandonedCopies } from '../maintenance/partial-folders.ts';
import { compactStore } from '../maintenance/undo-space.ts';
import { networkWarning } from '../store/network-home.ts';
import type { ServiceContext } from './context.ts';

const DATABASE_POLL_MS = 500;

export default function jobsService({
  home,
  store,
  triage,
  emit,
  uploadFolder,
  onClose,
}: ServiceContext): Handlers<'jobs'> {
  const running = new Map<number, { job?: Job; controller: AbortController }>();
  let lastId = 0;

  const announce = (): void =>
    emit(
      'jobs.changed',
      [...running.values()].flatMap(({ job }) => job ?? []),
    );

  async function asJob<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
    const id = ++lastId;
    const controller = new AbortController();
    running.set(id, { controller });
    try {
      return await work({
        signal: controller.signal,
        report: (title, done, total) => {
          running.set(id, { controller, job: { id, title, done, total } });
          announce();
        },
      });
    } finally {
      running.delete(id);
      announce();
    }
  }

  const databases = once(
    () => new FollowedDatabases(triage(), (message) => emit('jobs.warning', message)),
  );
  const timer = setInterval(() => {
    // A broken store is reported by the next request that uses it.
    if (running.size === 0 && unlessDamaged(() => databases().check()))
      asJob((progress) => triage().reanalyse(progress)).catch((error: unknown) =>
        emit('jobs.warning', messageOf(error)),
      );
  }, DATABASE_POLL_MS);
  onClose(() => clearInterval(timer));
  removeAbandonedCopies(home);
  const warning = networkWarning(home);
  if (warning) emit('jobs.warning', warning);

  const sourceOf = (path: string): string =>
    isInside(uploadFolder, path)
      ? relative(uploadFolder, path).split(sep).slice(1).join('/')
      : path;
  return {
    import: ({ paths }) =>
      asJob((progress) =>
        importFiles(triage(), paths.map(typedPath), { ...progress, sourceOf, opensLogs: true }),
      ),
    importRam: ({ path, address, registers, registersPath }) =>
      asJob((progress) => {
        const parts = {
          ram: [`${typedPath(path)}@${address}`],
          ...(registersPath
            ? { registers: typedPath(registersPath) }
            : { registerText: registers }),
        };
        return importFiles(triage(), [], { ...progress, sourceOf, parts });
      }),
    importSamples: () => asJob((progress) => importSamples(triage(), progress)),
    reanalyse: () => asJob((progress) => triage().reanalyse(progress)),
    backUp: ({ path }) => asJob((progress) => backUp(store().home, typedPath(path), progress)),
    checkStore: () => asJob((progress) => verifyStore(home, progress)),
    compact: ({ forgetThrough }) =>
      asJob((progress) => compactStore(store(), forgetThrough, progress)),
    cancel: ({ id }) => running.get(id)?.controller.abort(),
  };
}
