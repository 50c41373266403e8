// Gives paths to files that a browser has none for, by sending them to the host.
import { NEVER_SEARCHED } from '../../app/base/folders.ts';
import { PROJECT_MARKS } from '../../app/workspace/ide/root-marks.ts';
import { call, pathOf } from './channels.svelte.ts';

const UPLOAD_CHUNK_BYTES = 3 << 20;

export const uploading = $state({ done: 0, total: 0, isCancelled: false });

/** A folder that the browser gives no path for, with its files by their paths within it. */
export interface DroppedFolder {
  name: string;
  files: [path: string, file: File][];
}

async function childrenOf(folder: FileSystemEntry): Promise<FileSystemEntry[]> {
  const reader = (folder as FileSystemDirectoryEntry).createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  const children: FileSystemEntry[] = [];
  for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch())
    children.push(...batch);
  return children;
}

/** Whether a dropped folder is the top of a checkout, which would be pointless to copy. */
export async function isProjectEntry(folder: FileSystemEntry): Promise<boolean> {
  return (await childrenOf(folder)).some(
    ({ name, isFile }) => isFile && PROJECT_MARKS.includes(name),
  );
}

export async function readEntry(entry: FileSystemEntry): Promise<File | DroppedFolder> {
  if (entry.isFile)
    return new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
  const files: DroppedFolder['files'] = [];
  for (const child of await childrenOf(entry)) {
    if (NEVER_SEARCHED.has(child.name)) continue;
    const found = await readEntry(child);
    if (found instanceof File) files.push([child.name, found]);
    else for (const [path, file] of found.files) files.push([`${child.name}/${path}`, file]);
  }
  return { name: entry.name, files };
}

const sizeOf = (item: File | DroppedFolder): number =>
  item instanceof File ? item.size : item.files.reduce((sum, [, file]) => sum + file.size, 0);

/** Uploads what has no path. Gives none if that is cancelled. */
export async function pathsOf(items: (File | DroppedFolder)[]): Promise<string[]> {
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
