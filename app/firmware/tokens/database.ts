import type { ByteBuffer } from '../../base/byte-buffer.ts';

export interface TokenEntry {
  domain: string;
  token: number;
  text: string;
  /** The day that the string left the firmware, as YYYY-MM-DD. */
  removed: string | null;
}

export interface TokenSource {
  /** The token's entries in every domain. */
  lookup(token: number): readonly TokenEntry[];
  /**
   * A short cut that a source may offer: the UTF-8 of the token's only entry, if that is in the
   * default domain. The buffer is reused.
   */
  soleText?(token: number): ByteBuffer | undefined;
}

const NO_ENTRIES: readonly TokenEntry[] = [];

export function cleanDomain(domain: string): string {
  return domain && domain.replace(/\s+/g, '');
}

/** Eight lower-case hex digits. */
export function tokenText(token: number): string {
  return token.toString(16).padStart(8, '0');
}

/** By code point. `<` compares UTF-16 units, which puts emoji before U+E000 to U+FFFF. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** Negative if `a` is the later date. Null, for an entry that was not removed, is later than any date. */
export function compareRemoval(a: string | null, b: string | null): number {
  if (a === b) return 0;
  return a === null || (b !== null && a > b) ? -1 : 1;
}

function inWriteOrder(a: TokenEntry, b: TokenEntry): number {
  return (
    compareText(a.domain, b.domain) ||
    a.token - b.token ||
    compareRemoval(a.removed, b.removed) ||
    compareText(a.text, b.text)
  );
}

/** A set of entries, in which each domain, token and string occur together once. */
export class TokenDatabase implements TokenSource {
  /** By the token as a signed number, which the engine need not box. Entries are never changed. */
  private readonly byToken = new Map<number, TokenEntry[]>();
  private count = 0;

  constructor(entries: Iterable<TokenEntry> = []) {
    this.merge(entries);
  }

  get size(): number {
    return this.count;
  }

  lookup(token: number): readonly TokenEntry[] {
    return this.byToken.get(token | 0) ?? NO_ENTRIES;
  }

  /** The entry with the same domain, token and string. */
  find({ domain, token, text }: TokenEntry): TokenEntry | undefined {
    return this.lookup(token).find((entry) => entry.text === text && entry.domain === domain);
  }

  /** In the order in which they are written. */
  entries(): TokenEntry[] {
    return [...this.byToken.values()].flat().sort(inWriteOrder);
  }

  /** Adds entries. Of two equal ones, the later removal date stays. */
  merge(entries: Iterable<TokenEntry>): void {
    for (const given of entries) {
      const domain = cleanDomain(given.domain);
      const entry = domain === given.domain ? given : { ...given, domain };
      const siblings = this.byToken.get(entry.token | 0);
      const known = siblings && this.find(entry);
      if (!known) {
        if (siblings) siblings.push(entry);
        else this.byToken.set(entry.token | 0, [entry]);
        this.count++;
      } else if (compareRemoval(entry.removed, known.removed) < 0) {
        siblings[siblings.indexOf(known)] = entry;
      }
    }
  }

  /**
   * Sets the removal date of entries that `current` lacks, unless they were removed earlier. Gives
   * their count.
   */
  markRemoved(current: TokenDatabase, date: string): number {
    let marked = 0;
    for (const siblings of this.byToken.values()) {
      siblings.forEach((entry, index) => {
        if (current.find(entry)?.removed === null) return;
        if (compareRemoval(entry.removed, date) >= 0) return;
        siblings[index] = { ...entry, removed: date };
        marked++;
      });
    }
    return marked;
  }

  /** Deletes the entries that were removed, or those removed by `lastDate`. Gives their count. */
  purge(lastDate = '9999-12-31'): number {
    const before = this.count;
    for (const [token, siblings] of this.byToken) {
      const kept = siblings.filter(({ removed }) => removed === null || removed > lastDate);
      this.count -= siblings.length - kept.length;
      if (kept.length > 0) this.byToken.set(token, kept);
      else this.byToken.delete(token);
    }
    return before - this.count;
  }
}
