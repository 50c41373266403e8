import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { Backend } from '../../main/hosts/backend/backend.ts';
import { scratch } from './run.ts';

/** A real backend, and a way to call its log channels. */
export function logService(options) {
  const backend = new Backend(options);
  onTestFinished(() => backend.close());
  const call = async (verb, request = {}) => {
    const { result, failure } = await backend.request(`logs.${verb}`, request);
    if (failure) throw new Error(failure.message);
    return result;
  };
  return { backend, call };
}

/** Asks as one viewer of an open log. */
export function viewerOf(call, logId) {
  const view = { logId, viewer: 'test', filters: [], search: '' };
  const ask = (verb, request) => call(verb, { view, ...request });
  const window = (anchor = { fraction: 0 }, count = 400) => ask('window', { anchor, count });
  const settled = async (...place) => {
    await expect.poll(async () => (await window()).work).toBe(null);
    return window(...place);
  };
  const messages = () => expect.poll(async () => (await window()).rows.map((row) => row.message));
  return { logId, view, ask, window, settled, messages };
}

/** Opens a file in a real backend, and asks as one viewer of it. */
export async function openLog(
  contents,
  { home = scratch(), path = join(scratch(), 'a.log'), ...more } = {},
) {
  if (contents !== null) writeFileSync(path, contents);
  const { backend, call } = logService({ home, ...more });
  const { id } = await call('open', { path });
  return { backend, home, path, call, ...viewerOf(call, id) };
}
