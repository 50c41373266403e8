// Finds the frame that a crash is about, beneath assert handlers and library code.
import { baseName } from '../base/text.ts';
import type { SourceFrame } from '../symbols/symbolizer.ts';

/** How deep an assert handler can lie under the code that takes the snapshot. */
const MAX_HANDLER_DEPTH = 12;

/** Matched against a name's words, such as `pw assert handle failure`. */
const SURELY_HANDLER =
  /\b(assert(ion)?|check|require|ensure|verify|expect|chk|unwrap) (\w+ )?(fail(ed|ure)?|func|handler|error|post action)\b|\bpanic(ked|king)?\b|\bfatal (error|handler)\b|^(assert|abort|raise|std terminate|cxa pure virtual|error handler|v assert called)$/;
const MAYBE_HANDLER =
  /\b(assert|abort|fatal|trap|crash|die|halt|oops|bkpt|breakpoint|unreachable)\b/;

const LIBRARY_NAME =
  /^(_?(mem|str|stp|wcs|wmem)[a-z]{2,5}|_?(v?[sf]?n?i?printf|s?vfi?printf|free|[cm]alloc|realloc)(_r)?|operator (new|delete).*|__(aeabi|gnu|riscv|cxa|u?div|u?mod)\w*|<?(std|core|alloc|__gnu_cxx|etl|pw|compiler_builtins)::.*)$/;
/** Words that begin like the string functions and are not. */
const NOT_LIBRARY = /^(stream|strobe|strip|stride|stress|strike|stroke|member|memory|memo)/;

function wordsOf(name: string): string {
  return withoutTemplateArguments(name)
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[^A-Za-z\d]+/g, ' ')
    .trim()
    .toLowerCase();
}

export function withoutTemplateArguments(name: string): string {
  // A Rust method of a trait begins with `<`, which is part of its name.
  const [, lead = '', tail = ''] = /^(<*)(.*)$/s.exec(name)!;
  let [rest, before] = [tail, ''];
  while (rest !== before) [rest, before] = [rest.replace(/(?<!operator<?)<[^<>]*>/g, ''), rest];
  return lead + rest;
}

const isLibrary = ({ function: name }: SourceFrame): boolean =>
  name !== null && LIBRARY_NAME.test(name) && !NOT_LIBRARY.test(name);
const nameMatches = (frame: SourceFrame, pattern: RegExp): boolean =>
  pattern.test(wordsOf(frame.function ?? ''));

/** The first frame from `from` on that is the project's own, or else the first with a name. */
export function findOwnCode(frames: SourceFrame[], from = 0): number | null {
  const find = (test: (frame: SourceFrame) => boolean): number =>
    frames.findIndex((frame, index) => index >= from && frame.function !== null && test(frame));
  const index = [find((frame) => !isLibrary(frame)), find(() => true)].find((found) => found >= 0);
  return index ?? null;
}

/** The index of the outermost frame that is surely an assert handler, or -1. */
export function findAssertHandler(frames: SourceFrame[]): number {
  return frames
    .slice(0, MAX_HANDLER_DEPTH)
    .findLastIndex((frame) => nameMatches(frame, SURELY_HANDLER));
}

/** The frame that holds the failed assert. `file` is the file that its message names. */
export function findAssertSite(frames: SourceFrame[], file: string | null): number | null {
  const isHandler = (frame: SourceFrame): boolean =>
    frame.noReturn || nameMatches(frame, MAYBE_HANDLER);
  const first = findAssertHandler(frames) + 1;
  let beyond = first;
  while (beyond < frames.length - 1 && isHandler(frames[beyond]!)) beyond++;

  // The function with the assert may itself never return.
  const named = frames.findIndex(
    (frame, index) =>
      index >= first &&
      index < beyond &&
      file !== null &&
      baseName(frame.file ?? '') === baseName(file) &&
      !nameMatches(frame, MAYBE_HANDLER),
  );
  return findOwnCode(frames, named >= 0 ? named : beyond) ?? findOwnCode(frames);
}

/** The functions that make up a runaway recursion, sorted; empty if there is none. */
export function findRecursion(frames: SourceFrame[], guessed: SourceFrame[]): string[] {
  const counts = new Map<string, number>();
  // Stale words make a guess weaker: three of them count as two frames.
  for (const [some, weight] of [
    [frames, 3],
    [guessed, 2],
  ] as const) {
    for (const { function: name } of some)
      if (name !== null) counts.set(name, (counts.get(name) ?? 0) + weight);
  }
  const most = Math.max(0, ...counts.values());
  return [...counts]
    .filter(([, count]) => count >= 6 && count * 2 > most)
    .map(([name]) => name)
    .sort();
}
