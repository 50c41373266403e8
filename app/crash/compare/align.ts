import { groupBy } from '../../base/group.ts';

/** Longer lists are aligned up to here, and paired by position after it. */
export const MAX_ALIGNED = 2000;

export type Pair<Item> = [left: Item | undefined, right: Item | undefined];

/** Pairs as many items of equal key as can keep their order. Each of the others stands alone. */
export function alignInOrder<Item>(
  left: Item[],
  right: Item[],
  keyOf: (item: Item) => string,
): Pair<Item>[] {
  const [a, b] = [left, right].map((list) => list.slice(0, MAX_ALIGNED).map(keyOf)) as [
    string[],
    string[],
  ];
  const width = b.length + 1;
  const shared = new Uint16Array((a.length + 1) * width);
  const sharedFrom = (i: number, j: number): number => shared[i * width + j]!;
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--)
      shared[i * width + j] =
        a[i] === b[j]
          ? sharedFrom(i + 1, j + 1) + 1
          : Math.max(sharedFrom(i + 1, j), sharedFrom(i, j + 1));
  }

  // Where either choice is as good, an item that has no partner anywhere goes first, so that pairs come early.
  const [inA, inB] = [new Set(a), new Set(b)];
  const skipsLeft = (i: number, j: number): boolean => {
    const gain = sharedFrom(i + 1, j) - sharedFrom(i, j + 1);
    return gain === 0 ? !inB.has(a[i]!) || inA.has(b[j]!) : gain > 0;
  };

  const pairs: Pair<Item>[] = [];
  let [i, j] = [0, 0];
  while (i < a.length || j < b.length) {
    if (a[i] === b[j]) pairs.push([left[i++], right[j++]]);
    else if (j === b.length || (i < a.length && skipsLeft(i, j)))
      pairs.push([left[i++], undefined]);
    else pairs.push([undefined, right[j++]]);
  }
  while (i < left.length || j < right.length) pairs.push([left[i++], right[j++]]);
  return pairs;
}

/** Between two pairs, puts the unmatched items of the left beside those of the right. */
export function closeGaps<Item>(pairs: Pair<Item>[]): Pair<Item>[] {
  const closed: Pair<Item>[] = [];
  let next = [0, 0];
  for (const pair of pairs) {
    if (pair[0] !== undefined && pair[1] !== undefined) {
      const after = closed.push(pair);
      next = [after, after];
    } else {
      const side = pair[0] === undefined ? 1 : 0;
      (closed[next[side]!++] ??= [undefined, undefined])[side] = pair[side];
    }
  }
  return closed;
}

/** Pairs items by name, wherever they stand. Those that share a name pair up in their order. */
export function alignByName<Item extends { name: string | null }>(
  left: Item[],
  right: Item[],
): Pair<Item>[] {
  const waiting = groupBy(right.toReversed(), ({ name }) => name);
  const pairs = left.map((item): Pair<Item> => [item, waiting.get(item.name)?.pop()]);
  const paired = new Set(pairs.map(([, item]) => item));
  return [
    ...pairs,
    ...right.filter((item) => !paired.has(item)).map((item): Pair<Item> => [undefined, item]),
  ];
}

const WORDS = /[\p{L}\p{N}_]+|[^]/gu;

/** A text in runs, each marked if the other text lacks it. */
export function changedWords(text: string, other: string): { text: string; isChanged: boolean }[] {
  const runs: { text: string; isChanged: boolean }[] = [];
  const wordsOf = (whole: string): string[] => whole.match(WORDS) ?? [];
  for (const [word, match] of alignInOrder(wordsOf(text), wordsOf(other), (one) => one)) {
    if (word === undefined) continue;
    const isChanged = word !== match;
    // A space or a comma between two changes is marked as changed too.
    if (
      isChanged &&
      runs.length > 1 &&
      !runs.at(-1)!.isChanged &&
      !/[\p{L}\p{N}]/u.test(runs.at(-1)!.text)
    ) {
      const between = runs.pop()!.text;
      runs.at(-1)!.text += between;
    }
    if (runs.at(-1)?.isChanged === isChanged) runs.at(-1)!.text += word;
    else runs.push({ text: word, isChanged });
  }
  return runs;
}
