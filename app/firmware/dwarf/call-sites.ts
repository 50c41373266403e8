// The entries that describe a function's calls, in DWARF 5 and in the GNU extension before it.
import type { Address } from '../../base/address.ts';
import { AT, TAG } from './constants.ts';
import type { Die } from './die.ts';

export const sitesIn = (subprogram: Die | undefined): Die[] =>
  [TAG.callSite, TAG.gnuCallSite].flatMap(
    (tag) => subprogram?.descendants({ tag, outside: TAG.subprogram }) ?? [],
  );

export const returnPcOf = (site: Die): Address | undefined =>
  site.address(AT.callReturnPc) ?? site.address(AT.lowPc);

export const isTailCall = (site: Die): boolean =>
  Boolean(site.raw(AT.callTailCall) ?? site.raw(AT.gnuTailCall));

/** The entries of the function that is called. Empty for a call through a pointer. */
export const calleeEntriesOf = (site: Die): Die[] =>
  (site.reference(AT.callOrigin) ?? site.reference(AT.abstractOrigin))?.withDeclarations() ?? [];
