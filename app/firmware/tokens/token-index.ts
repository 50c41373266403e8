/** Maps tokens to offsets. A lookup touches one cache line, where a `Map` touches three. */
export class TokenIndex {
  /** Pairs of a token and one more than its offset, so that an empty slot is zeros. */
  private slots = new Int32Array(2 << 6);
  private shift = 32 - 6;
  private size = 0;

  /** -1 if the token is absent. */
  get(token: number): number {
    return this.slots[this.slotOf(token | 0) + 1]! - 1;
  }

  set(token: number, offset: number): void {
    if (this.size * 3 > this.slots.length) this.grow();
    this.put(token | 0, offset + 1);
  }

  private put(token: number, value: number): void {
    const slot = this.slotOf(token);
    if (this.slots[slot + 1] === 0) this.size++;
    this.slots[slot] = token;
    this.slots[slot + 1] = value;
  }

  private slotOf(token: number): number {
    const { slots } = this;
    let slot = (Math.imul(token, 0x9e3779b1) >>> this.shift) << 1;
    while (slots[slot] !== token && slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
    return slot;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    this.shift--;
    this.size = 0;
    for (let at = 0; at < old.length; at += 2)
      if (old[at + 1] !== 0) this.put(old[at]!, old[at + 1]!);
  }
}
