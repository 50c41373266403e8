// Every way that files come into the window ends here.
import { call, pathOf } from './channels.svelte.ts';
import { host } from './host.svelte.ts';
import { navigation } from './navigation.svelte.ts';
import { attempt, notify } from './notices.svelte.ts';
import { project } from './project.svelte.ts';
import { LIKELY_LOG, showImport } from './show-import.ts';
import { isProjectEntry, pathsOf, readEntry } from './upload.svelte.ts';

export function openPaths(paths: string[], wait = navigation.beginWait()): Promise<boolean> {
  return attempt(async () => {
    if (paths.length === 0) return;
    // The logs' worker starts while the files are being recognised. A failure shows when it is used.
    if (paths.some((path) => LIKELY_LOG.test(path))) call('logs.list', {}).catch(() => {});
    // A project is opened, rather than searched for crashes.
    if (paths.length === 1 && (await call('project.recognise', { path: paths[0]! })))
      return navigation.go('project', { folder: paths[0] });
    await showImport(await call('jobs.import', { paths }), paths, wait);
  });
}

export function openSamples(): Promise<boolean> {
  const wait = navigation.beginWait();
  return attempt(async () => showImport(await call('jobs.importSamples', {}), [], wait));
}

/** A page can show its own chooser only on a click or a key, and a desktop menu's command is neither. */
function choose(multiple: boolean, open: (paths: string[]) => Promise<unknown>): void {
  if (host.hasDialogs)
    return void attempt(async () => open(await call('session.chooseFiles', { multiple })));
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple });
  input.addEventListener(
    'change',
    () => void attempt(async () => open(await pathsOf([...(input.files ?? [])]))),
  );
  input.click();
}

export const chooseFiles = (): void => choose(true, (paths) => openPaths(paths));

/** For a view that reads a file itself, whatever it looks like. */
export function chooseFile(open: (path: string) => unknown): void {
  choose(false, async ([path]) => {
    if (path !== undefined) await open(path);
  });
}

export function openDropped({ items, files }: DataTransfer): Promise<boolean> {
  // A drop's entries can be had only before its event ends.
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  const dropped = [...files];
  const needsListing = entries.some((entry) => entry.isDirectory) && pathOf(dropped[0]!) === '';
  const open = async (wait = navigation.beginWait()): Promise<boolean> =>
    openPaths(
      await pathsOf(needsListing ? await Promise.all(entries.map(readEntry)) : dropped),
      wait,
    );
  return attempt(async () => {
    if (!needsListing || entries.length > 1 || !(await isProjectEntry(entries[0]!)))
      return void (await open());
    navigation.go('project');
    project.isChoosing = Boolean(project.summary);
    notify(
      'warning',
      `${entries[0]!.name} is a project, and a browser does not tell Snout where it is. Type its path to open it.`,
      [],
      { title: 'Import its files instead', run: open },
    );
  });
}
