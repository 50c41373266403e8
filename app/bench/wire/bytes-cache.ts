/** When more values than this have been seen, a cache starts afresh. */
export const MAX_CACHED_VALUES = 10_000;

/** Decodes the runs of bytes that come again and again, such as a thread's name, once. */
export class BytesCache<T> {
  private readonly byHash = new Map<number, { bytes: Uint8Array; value: T }>();

  constructor(private readonly decode: (bytes: Uint8Array) => T) {}

  get(source: Uint8Array, start: number, end: number): T {
    let hash = 0;
    for (let at = start; at < end; at++) hash = ((hash << 5) - hash + source[at]!) | 0;
    hash &= 0x3fffffff;
    const known = this.byHash.get(hash);
    if (known?.bytes.length === end - start) {
      const { bytes } = known;
      let at = start;
      while (at < end && bytes[at - start] === source[at]) at++;
      if (at === end) return known.value;
    }
    if (this.byHash.size >= MAX_CACHED_VALUES) this.byHash.clear();
    const bytes = source.slice(start, end);
    const value = this.decode(bytes);
    this.byHash.set(hash, { bytes, value });
    return value;
  }
}
