// Finds the frame that a crash is about, beneath assert handlers and library code.
import { baseName } from '../../base/text.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import { findPanic, isRust, isRustLibrary } from './rust-frames.ts';

/** How deep an assert handler can lie under the code that takes the snapshot. */
const MAX_HANDLER_DEPTH = 12;

// These are matched against a name's words, such as `pw assert handle failure`.
/** Called by an assert's macro, so that its caller holds the assert. */
const ASSERT_HANDLER =
  /\bassert(ion)? (\w+ ){0,2}(fail(ed|ure)?|func|handler|error|post action|called)\b|\b(check|require|ensure|verify|expect|chk|unwrap) fail(ed|ure)?\b|^assert$/;
/** Stops the device, and may have been called by another handler. */
const STOPPER =
  /\bpanic(ked|king)?( (fmt|handler|impl|bounds check))?$|\bfatal (error|handler)\b|^((esp system )?abort|raise|std terminate|cxa pure virtual|(app )?error handler( bare)?)$/;
/** Ordinary functions have such names too. */
const MAYBE_HANDLER =
  /\b(assert|abort|panic|fatal|trap|crash|die|halt|oops|bkpt|breakpoint|unreachable|fail(ed|ure)?)\b/;

const LIBRARY_NAME =
  /^(_?(mem|str|stp|wcs|wmem)[a-z]{2,5}|_?(v?[sf]?n?i?printf|s?vfi?printf|free|[cm]alloc|realloc)(_r)?|operator (new|delete).*|arch_syscall_invoke\d|__(aeabi|gnu|riscv|cxa|u?div|u?mod)\w*|(std|core|alloc|__gnu_cxx|etl|pw|compiler_builtins)::.*)$/;
/** Words that begin like the string functions and are not. */
const NOT_LIBRARY = /^(stream|strobe|strip|stride|stress|strike|stroke|member|memory|memo)/;

export function wordsOf(name: string): string {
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

function isLibrary(frame: SourceFrame): boolean {
  const name = frame.function ?? '';
  return (
    frame.isRom || isRustLibrary(frame) || (LIBRARY_NAME.test(name) && !NOT_LIBRARY.test(name))
  );
}

const nameMatches = (frame: SourceFrame, pattern: RegExp): boolean =>
  pattern.test(wordsOf(frame.function ?? ''));

/** The first frame from `from` on that is the project's own, or else the first named one outside ROM. */
export function findOwnCode(frames: SourceFrame[], from = 0): number | null {
  const find = (test: (frame: SourceFrame) => boolean): number =>
    frames.findIndex((frame, index) => index >= from && frame.function !== null && test(frame));
  const index = [find((frame) => !isLibrary(frame)), find(({ isRom }) => !isRom)].find(
    (found) => found >= 0,
  );
  return index ?? null;
}

const isSurelyHandler = (frame: SourceFrame): boolean =>
  nameMatches(frame, ASSERT_HANDLER) || nameMatches(frame, STOPPER);

/** A function between an assert and its handler, such as one that is given the condition. */
const isWrapper = (frame: SourceFrame): boolean =>
  nameMatches(frame, frame.noReturn ? MAYBE_HANDLER : /\bassert\b/);

/** The index of the outermost frame that is surely an assert handler, or -1. */
export function findAssertHandler(frames: SourceFrame[]): number {
  const panic = findPanic(frames);
  if (panic >= 0) return panic;
  const near = frames.slice(0, MAX_HANDLER_DEPTH);
  let last = near.findIndex(isSurelyHandler);
  // Handlers call one another, but not by way of ordinary code.
  for (let index = last + 1; last >= 0 && index < near.length; index++) {
    const frame = near[index]!;
    if (isSurelyHandler(frame)) last = index;
    else if (!frame.noReturn && !isLibrary(frame) && !nameMatches(frame, MAYBE_HANDLER)) break;
  }
  return last;
}

/**
 * The frame that holds the failed assert. `file` is the file that its message names, and the
 * innermost `trapping` frames are known to do nothing but stop. Null if the frames end too soon.
 */
export function findAssertSite(
  frames: SourceFrame[],
  file: string | null,
  trapping: number,
): number | null {
  const handler = findAssertHandler(frames);
  const first = handler + 1;
  if (findPanic(frames) >= 0) {
    const own = findOwnCode(frames, first);
    return own === null || isLibrary(frames[own]!) ? null : own;
  }
  // Rust's `main` and its tasks never return either.
  const stops = (frame: SourceFrame): boolean => frame.noReturn && !isRust(frame);
  // ESP-IDF's handlers are all known by name, so what called the last of them holds the assert.
  const isEspIdf = frames.slice(0, first).some((frame) => frame.function === 'esp_system_abort');
  const isCalledByAssert =
    handler >= 0 && (isEspIdf || nameMatches(frames[handler]!, ASSERT_HANDLER));
  const isHandler = (frame: SourceFrame, index: number): boolean =>
    isCalledByAssert
      ? isWrapper(frame)
      : index < trapping || stops(frame) || nameMatches(frame, MAYBE_HANDLER);
  let beyond = first;
  while (beyond < frames.length - 1 && isHandler(frames[beyond]!, beyond)) beyond++;

  // The function with the assert may itself never return, or have a handler's name.
  const isInFile = (frame: SourceFrame): boolean =>
    file !== null && baseName(frame.file ?? '') === baseName(file);
  const named = frames.findIndex(
    (frame, index) =>
      index >= Math.max(first, trapping) && index < beyond && isInFile(frame) && !isWrapper(frame),
  );
  if (named >= 0) return findOwnCode(frames, named);
  const last = frames[beyond];
  return !last || beyond < trapping || isWrapper(last) ? null : findOwnCode(frames, beyond);
}

/** The functions that make up a runaway recursion, sorted; empty if none is there `times` times. */
export function findRecursion(frames: SourceFrame[], times: number): string[] {
  const counts = new Map<string, number>();
  for (const { function: name, isRom } of frames)
    if (name !== null && !isRom) counts.set(name, (counts.get(name) ?? 0) + 1);
  const most = Math.max(0, ...counts.values());
  // A cycle that is cut short has one turn more of some functions than of others.
  return [...counts]
    .filter(([, count]) => count >= times && count * 2 > most)
    .map(([name]) => name)
    .sort();
}
