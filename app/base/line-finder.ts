import { once } from './memoize.ts';
import { lastAtOrBefore } from './search.ts';

/** Gives the function that tells the line, from 1, of an offset. It indexes `text` on first use. */
export function lineFinder(text: string): (offset: number) => number {
  const lineStarts = once(() => [
    0,
    ...Array.from(text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length),
  ]);
  return (offset) => lastAtOrBefore(lineStarts(), offset, (start) => start) + 1;
}
