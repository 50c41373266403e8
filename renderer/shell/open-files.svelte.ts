// Every way that files come into the window ends here.
import { toFailure } from '../../app/base/error.ts';
import { NEVER_SEARCHED } from '../../app/base/folders.ts';
import { baseName, plural } from '../../app/base/text.ts';
import { describeImport } from '../../app/contract/describe-import.ts';
import type { ImportResult, SkippedFile } from '../../app/contract/files.ts';
import { showCapture } from './bench.svelte.ts';
import { call, pathOf } from './channels.svelte.ts';
import { navigation } from './navigation.svelte.ts';
import { attempt, notify } from './notices.svelte.ts';

const UPLOAD_CHUNK_BYTES = 3 << 20;

export const uploading = $state({ done: 0, total: 0, isCancelled: false });

export function openPaths(paths: string[]): Promise<boolean> {
  return attempt(async () => {
    if (paths.length === 0) return;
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

function choose(multiple: boolean, open: (files: File[]) => Promise<void>): void {
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple });
  input.addEventListener('change', () => void attempt(() => open([...(input.files ?? [])])));
  input.click();
}

export const chooseFiles = (): void => choose(true, openFiles);

/** For a view that reads a file itself, whatever it looks like. */
export function chooseFile(open: (path: string) => unknown): void {
  choose(false, async (files) => {
    const [path] = await pathsOf(files);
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

/** A folder that the browser gives no path for, with its files by their paths within it. */
interface DroppedFolder {
  name: string;
  files: [path: string, file: File][];
}

async function readEntry(entry: FileSystemEntry): Promise<File | DroppedFolder> {
  if (entry.isFile)
    return new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  const files: DroppedFolder['files'] = [];
  for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch()) {
    for (const child of batch) {
      if (NEVER_SEARCHED.has(child.name)) continue;
      const found = await readEntry(child);
      if (found instanceof File) files.push([child.name, found]);
      else for (const [path, file] of found.files) files.push([`${child.name}/${path}`, file]);
    }
  }
  return { name: entry.name, files };
}

const sizeOf = (item: File | DroppedFolder): number =>
  item instanceof File ? item.size : item.files.reduce((sum, [, file]) => sum + file.size, 0);

async function openFiles(items: (File | DroppedFolder)[]): Promise<void> {
  await openPaths(await pathsOf(items));
}

/** Uploads what has no path. Gives none if that is cancelled. */
async function pathsOf(items: (File | DroppedFolder)[]): Promise<string[]> {
  const paths: string[] = [];
  Object.assign(uploading, {
    done: 0,
    total: items.reduce((sum, item) => sum + sizeOf(item), 0),
    isCancelled: false,
  });
  try {
    for (const item of items) {
      paths.push(
        item instanceof File ? pathOf(item) || (await upload(item)) : await uploadFolder(item),
      );
      if (uploading.isCancelled) return [];
    }
  } finally {
    uploading.total = 0;
  }
  return paths;
}

async function uploadFolder({ name, files }: DroppedFolder): Promise<string> {
  const folder = await call('uploads.makeFolder', { name });
  for (const [path, file] of files) if (!uploading.isCancelled) await upload(file, path, folder);
  return folder;
}

async function upload(file: File, name = file.name, folder?: string): Promise<string> {
  let path: string | undefined;
  let offset = 0;
  do {
    const chunk = file.slice(offset, (offset += UPLOAD_CHUNK_BYTES));
    ({ path } = await call('uploads.append', {
      name,
      folder,
      path,
      base64: await toBase64(chunk),
    }));
    uploading.done += chunk.size;
  } while (offset < file.size && !uploading.isCancelled);
  return path;
}

function toBase64(blob: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).split(',')[1] ?? '');
    reader.onerror = () => reject(new Error(reader.error?.message));
    reader.readAsDataURL(blob);
  });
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
