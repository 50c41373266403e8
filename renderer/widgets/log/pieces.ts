import type { StyleRun } from '../../../app/bench/logs/ansi.ts';
import type { ShownRow } from '../../../app/bench/logs/explain.ts';

/** A row shows no more than this, since the rest is beyond any screen's edge. */
const MAX_ROW_CHARACTERS = 600;

/** A stretch of a message that looks the same throughout. */
export interface Piece {
  text: string;
  style: StyleRun | undefined;
  isMarked: boolean;
  /** The index of the number that it is part of, or -1. */
  number: number;
}

export function piecesOf({ message, styles, plottable }: ShownRow, words: RegExp | null): Piece[] {
  const text = message.slice(0, MAX_ROW_CHARACTERS);
  const numbers = plottable?.numbers ?? [];
  const marks = [...(words ? text.matchAll(words) : [])].map(({ index, 0: word }) => ({
    start: index,
    end: index + word.length,
  }));
  const edges = [...numbers, ...marks].flatMap(({ start, end }) => [start, end]);
  const cuts = [...new Set([0, ...edges, ...styles.map(({ start }) => start)])]
    .filter((cut) => cut < text.length)
    .sort((a, b) => a - b);
  return cuts.map((cut, index) => {
    const covers = ({ start, end }: (typeof marks)[number]): boolean => start <= cut && cut < end;
    return {
      text: text.slice(cut, cuts[index + 1]),
      style: styles.findLast(({ start }) => start <= cut),
      isMarked: marks.some(covers),
      number: numbers.findIndex(covers),
    };
  });
}

/** Control characters as their pictures, so that each is visible and takes one place. */
export function visible(text: string): string {
  // eslint-disable-next-line no-control-regex
  return text.replace(/[\x00-\x08\x0a-\x1f]/g, (control) =>
    String.fromCharCode(0x2400 + control.charCodeAt(0)),
  );
}
