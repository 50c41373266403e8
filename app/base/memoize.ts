const MAX_ANSWERS = 100_000;

/** Keeps the answers of a pure function, and starts afresh when there are too many. */
export function memoize<K, V>(compute: (key: K) => V): (key: K) => V {
  const answers = new Map<K, V>();
  return (key) => {
    const known = answers.get(key);
    if (known !== undefined || answers.has(key)) return known as V;
    if (answers.size >= MAX_ANSWERS) answers.clear();
    const answer = compute(key);
    answers.set(key, answer);
    return answer;
  };
}

/** Computes on first use. */
export function once<V>(compute: () => V): () => V {
  let kept: { value: V } | undefined;
  return () => (kept ??= { value: compute() }).value;
}
