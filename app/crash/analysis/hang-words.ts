// What the kinds of hang have in common.
import { hex } from '../../base/address.ts';
import { baseName, listAll } from '../../base/text.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import type { HangReport, Signature } from './report.ts';

/** A sentence names at most this many threads. */
export const MAX_NAMED = 6;

export interface Hang {
  kind: HangReport['kind'];
  summary: string;
  evidence: string[];
  /** The threads to look at, in the order of the summary. */
  threads: CapturedThread[];
  signature: Signature & { alias?: Signature };
  /** The places by which its group can be split and searched. */
  path: string;
}

export const nameOfThread = (core: Core, thread: CapturedThread): string =>
  core.threadName(thread) ??
  (thread.id === undefined ? 'an unnamed thread' : `the thread at ${hex(Number(thread.id), 8)}`);

export function namesOf(core: Core, threads: CapturedThread[]): string {
  const names = threads.slice(0, MAX_NAMED).map((thread) => nameOfThread(core, thread));
  const more = threads.length - names.length;
  return listAll(more > 0 ? [...names, `${more} more`] : names);
}

/** ` in f (file.c:12)`, or nothing. */
export function inPlace(site: SourceFrame | undefined): string {
  if (!site) return '';
  const line = site.line ? `:${site.line}` : '';
  return ` in ${site.function}${site.file ? ` (${baseName(site.file)}${line})` : ''}`;
}

export function describeBehind(core: Core, threads: CapturedThread[], whom: string): string[] {
  if (threads.length === 0) return [];
  return [`Blocked behind ${whom}: ${namesOf(core, threads)}.`];
}
