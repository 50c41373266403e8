// Every way that files come into the window ends here.
import { toFailure } from '../../app/base/error.ts';
import { baseName, plural } from '../../app/base/text.ts';
import { describeImport } from '../../app/contract/describe-import.ts';
import type { ImportResult, SkippedFile } from '../../app/contract/files.ts';
import { showCapture } from './bench.svelte.ts';
import { call, pathOf } from './channels.svelte.ts';
import { host } from './host.svelte.ts';
import { navigation } from './navigation.svelte.ts';
import { attempt, notify } from './notices.svelte.ts';
import { pathsOf, readEntry, type DroppedFolder } from './upload.svelte.ts';

const LIKELY_LOG = /\.(log|txt)$/i;

export function openPaths(paths: string[]): Promise<boolean> {
  return attempt(async () => {
    if (paths.length === 0) return;
    // The logs' worker starts while the files are being recognised. A failure shows when it is used.
    if (paths.some((path) => LIKELY_LOG.test(path))) call('logs.list', {}).catch(() => {});
    // A project is opened, rather than searched for crashes.
    if (paths.length === 1 && (await call('project.recognise', { path: paths[0]! })))
      return navigation.go('project', { folder: paths[0] });
    const result = await call('jobs.import', { paths });
    // A text file that only lay in a folder is more likely source code than a log.
    const logs = result.skipped.filter(({ isText, outcome }) => isText && outcome === 'failed');
    const skipped = result.skipped.filter((file) => !logs.includes(file));
    const image = result.flashImages.at(-1);
    const isOnlyImage =
      paths.length === 1 && image !== undefined && result.snapshots + skipped.length === 0;
    if (logs.length < paths.length && !isOnlyImage) showImport({ ...result, skipped });
    // Among a folder of crashes, an image is not what the user came for.
    if (
      image !== undefined &&
      (paths.some((path) => baseName(path) === baseName(image)) || !result.lastCrash)
    )
      navigation.go('flash', { path: image });
    if (result.lastCaptureId !== null && !result.lastCrash) await showCapture(result.lastCaptureId);
    await openLogs(logs, result.lastCrash === null);
  });
}

async function openLogs(files: SkippedFile[], shouldShow: boolean): Promise<void> {
  const failures: string[] = [];
  // The view loads while the files are opened.
  if (shouldShow && files.length > 0) navigation.go('logs');
  for (const { path } of files) {
    try {
      const { id } = await call('logs.open', { path });
      if (shouldShow) navigation.go('logs', { logId: id });
    } catch (error) {
      failures.push(toFailure(error).message);
    }
  }
  const opened = files.length - failures.length;
  if (opened > 0 && !shouldShow) notify('success', `Opened ${plural(opened, 'log')} under Logs.`);
  if (failures.length > 0)
    notify('danger', `${plural(failures.length, 'log')} could not be opened.`, failures);
}

export function openSamples(): Promise<boolean> {
  return attempt(async () => showImport(await call('jobs.importSamples', {})));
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

export const chooseFiles = (): void => choose(true, openPaths);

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
  return attempt(async () =>
    openFiles(needsListing ? await Promise.all(entries.map(readEntry)) : dropped),
  );
}

async function openFiles(items: (File | DroppedFolder)[]): Promise<void> {
  await openPaths(await pathsOf(items));
}

function showImport(result: ImportResult): void {
  const { skipped, warnings, lastCrash, lastMapId } = result;
  const details = [...skipped.map(({ message }) => message), ...warnings];
  const hasFailed = skipped.some(({ outcome }) => outcome === 'failed');
  notify(
    hasFailed ? 'danger' : details.length > 0 ? 'warning' : 'success',
    describeImport(result),
    details,
  );
  if (lastMapId !== null) navigation.go('registers', { source: String(lastMapId) });
  if (lastCrash) navigation.go('crashes', { groupId: lastCrash.groupId, crashId: lastCrash.id });
}
