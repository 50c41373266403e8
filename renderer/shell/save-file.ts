// Files leave the window as downloads: a browser saves them on the user's own machine, even through
// a tunnel, and Electron asks where to put them.
import type { Download } from '../../app/crash/sharing/selection.ts';
import { call } from './channels.svelte.ts';

/** Long enough for the browser to have begun reading. */
const KEEP_MS = 60_000;

/** Saves what the page holds itself. */
export function saveFile(name: string, ...parts: BlobPart[]): void {
  const href = URL.createObjectURL(new Blob(parts, { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}

/** Saves what a service made with `offerDownload`. */
export async function saveDownload({ id, name, size }: Download): Promise<void> {
  const parts: BlobPart[] = [];
  let offset = 0;
  do {
    const text = atob(await call('sharing.readDownload', { id, offset }));
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    parts.push(bytes);
    offset += bytes.length;
  } while (offset < size);
  saveFile(name, ...parts);
}
