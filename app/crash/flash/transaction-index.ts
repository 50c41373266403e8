import type { EntryId } from './entry-table.ts';

const PAGE_BITS = 4;
const PAGE_SIZE = 1 << PAGE_BITS;

/** Entries by transaction id. Those count up, so neighbours share a page, and a lookup seldom misses the cache. */
export class TransactionIndex {
  /** Where each page begins in `slots`. */
  private readonly pages = new Map<number, number>();
  /** One more than the entry's id, so that an empty slot is 0. */
  private slots = new Uint32Array(PAGE_SIZE);
  private lastKey = -1;
  private lastPage: number | undefined;

  get(transaction: number): EntryId | undefined {
    const page = this.pageOf(transaction >>> PAGE_BITS);
    const slot = page === undefined ? 0 : this.slots[page + (transaction & (PAGE_SIZE - 1))]!;
    return slot === 0 ? undefined : slot - 1;
  }

  set(transaction: number, id: EntryId): void {
    const page = this.pageOf(transaction >>> PAGE_BITS) ?? this.addPage(transaction >>> PAGE_BITS);
    this.slots[page + (transaction & (PAGE_SIZE - 1))] = id + 1;
  }

  private pageOf(key: number): number | undefined {
    if (key !== this.lastKey) this.lastPage = this.pages.get((this.lastKey = key));
    return this.lastPage;
  }

  private addPage(key: number): number {
    const page = this.pages.size * PAGE_SIZE;
    this.pages.set(key, (this.lastPage = page));
    if (page === this.slots.length) {
      const larger = new Uint32Array(4 * page);
      larger.set(this.slots);
      this.slots = larger;
    }
    return page;
  }
}
