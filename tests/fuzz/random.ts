/** The same numbers for the same seed on every machine (SplitMix32). */
export class Random {
  constructor(private state: number) {
    // Neighbouring seeds must not give one sequence, shifted.
    this.state = this.word();
  }

  word() {
    let x = (this.state = (this.state + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
    x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
    return (x ^ (x >>> 15)) >>> 0;
  }

  below(end: number) {
    return Math.floor((this.word() / 2 ** 32) * end);
  }

  oneIn(count: number) {
    return this.below(count) === 0;
  }

  /** From 1 to `most`, each order of magnitude as likely as any other. */
  size(most: number) {
    return Math.max(1, Math.floor((most + 1) ** (this.word() / 2 ** 32)));
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)];
  }

  /** Applies `change` once, or a few times over. */
  pile<T>(value: T, change: (value: T) => T): T {
    for (let left = this.size(5); left > 0; left--) value = change(value);
    return value;
  }
}
