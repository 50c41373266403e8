import type { AddressRange } from '../../firmware/elf/range-index.ts';

export interface OwnedRange<Claim> extends AddressRange {
  owner: Claim | undefined;
}

/**
 * Cuts a range into runs that cover it exactly once. Where claims overlap, the one that `order`
 * sorts first owns the bytes.
 */
export function partition<Claim extends AddressRange>(
  start: number,
  end: number,
  claims: Claim[],
  order: (a: Claim, b: Claim) => number,
): OwnedRange<Claim>[] {
  const waiting = claims.toSorted((a, b) => b.start - a.start);
  /**
   * The claims that have started, with the strongest last. Those that have ended are popped from
   * the end.
   */
  const begun: Claim[] = [];
  const runs: OwnedRange<Claim>[] = [];
  for (let at = start; at < end;) {
    while (waiting.length > 0 && waiting.at(-1)!.start <= at) {
      const claim = waiting.pop()!;
      let place = begun.length;
      while (place > 0 && order(begun[place - 1]!, claim) < 0) place--;
      begun.splice(place, 0, claim);
    }
    while (begun.length > 0 && begun.at(-1)!.end <= at) begun.pop();
    const owner = begun.at(-1);
    const next = Math.min(end, owner?.end ?? end, waiting.at(-1)?.start ?? end);
    const last = runs.at(-1);
    if (last && last.owner === owner) last.end = next;
    else runs.push({ start: at, end: next, owner });
    at = next;
  }
  return runs;
}

/** An order for `partition` in which a range wins over one that it lies in. */
export function innermostFirst(a: AddressRange, b: AddressRange): number {
  return b.start - a.start || a.end - b.end;
}
