/** The index of the last item whose key is at most `key`, or -1. Items are sorted by key. */
export function lastAtOrBefore<T>(
  items: ArrayLike<T>,
  key: number,
  keyOf: (item: T) => number,
): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyOf(items[middle]!) <= key) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
