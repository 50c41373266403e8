// Threads that wait for a mutex which will not be released: in a cycle, or behind a holder that has
// ended or is suspended. They are grouped by where they wait, whatever stopped the device.
import { hex } from '../../base/address.ts';
import { groupBy } from '../../base/group.ts';
import { listAll, plural } from '../../base/text.ts';
import type { Core } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { describeBehind, inPlace, MAX_NAMED, nameOfThread, type Hang } from './hang-words.ts';
import { keyOf, lineInFunction, placeOf } from './signature-keys.ts';
import { findThreadPlace } from './thread-place.ts';
import { findWaitChains, type WaitChains } from './wait-chains.ts';

export interface Blockage extends Hang {
  /** No time limit and no other thread can end it. */
  isForever: boolean;
}

const byText = (a: string, b: string): number => (a < b ? -1 : Number(a > b));
const hasTimeLimit = ({ waitsOn }: CapturedThread): boolean =>
  typeof waitsOn?.ticksLeft === 'number';

function objectOf({ waitsOn }: CapturedThread): string {
  const { name, kind, address } = waitsOn!.object!;
  return name ?? `the ${kind === 'other' ? 'object' : kind} at ${hex(address, 8)}`;
}

/** Cycles come first. The order does not depend on that of the threads. */
export function findBlockages(core: Core): Blockage[] {
  if (!core.threads.some(({ waitsOn }) => waitsOn?.object?.ownerId !== undefined)) return [];
  const chains = findWaitChains(core.threads);
  const sorted = (found: Blockage[]): Blockage[] =>
    found.sort(
      (a, b) =>
        Number(b.isForever) - Number(a.isForever) ||
        byText(a.signature.key + a.summary, b.signature.key + b.summary),
    );
  return [
    ...sorted(chains.cycles.map((cycle) => describeCycle(core, cycle, chains))),
    ...sorted(findStoppedHolders(core, chains)),
  ];
}

function describeWaiter(core: Core, thread: CapturedThread): string {
  const { site } = findThreadPlace(core, thread);
  const limit = hasTimeLimit(thread)
    ? ` The wait has a time limit, with ${plural(thread.waitsOn!.ticksLeft!, 'tick')} left.`
    : '';
  const where = site ? inPlace(site) : ', at a line that the crash does not show';
  return `${nameOfThread(core, thread)} waits for ${objectOf(thread)}${where}.${limit}`;
}

function describeCycle(core: Core, found: CapturedThread[], chains: WaitChains): Blockage {
  const name = (thread: CapturedThread): string => nameOfThread(core, thread);
  const start = found.indexOf(found.toSorted((a, b) => byText(name(a), name(b)))[0]!);
  const threads = [...found.slice(start), ...found.slice(0, start)];
  const first = threads[0]!;
  // With equal names, a cycle would read as one thread that waits for itself.
  const label = (thread: CapturedThread): string =>
    threads.some((other) => other !== thread && name(other) === name(thread))
      ? `${name(thread)} (${hex(Number(thread.id), 8)})`
      : name(thread);
  const links = threads
    .slice(0, MAX_NAMED)
    .map((one) => `waits for ${objectOf(one)}, held by ${label(chains.holderOf(one)!)}`);
  const rest =
    threads.length > MAX_NAMED ? `, and so on round a cycle of ${threads.length} threads` : '';
  const story =
    threads.length === 1
      ? `waits for ${objectOf(first)}, which it holds itself`
      : links.join(', which ') + rest;
  const isForever = !threads.some(hasTimeLimit);

  const places = threads.map((thread) => {
    const { site } = findThreadPlace(core, thread);
    return site
      ? { key: keyOf(...placeOf(site), lineInFunction(site)), title: site.function!, site }
      : { key: keyOf(core.threadName(thread), thread.waitsOn!.object!.name), title: name(thread) };
  });
  const distinct = (texts: string[]): string[] => [...new Set(texts)].sort();
  const titles = distinct(places.map(({ title }) => title));
  return {
    kind: 'deadlock',
    isForever,
    summary: `Deadlock${isForever ? '' : ', until a wait times out'}: ${label(first)} ${story}.`,
    evidence: [
      ...threads.slice(0, MAX_NAMED).map((thread) => describeWaiter(core, thread)),
      ...describeBehind(core, chains.behind(threads), 'the cycle'),
    ],
    threads,
    signature: {
      key: keyOf('Deadlock', ...distinct(places.map(({ key }) => key))),
      title: `Deadlock in ${listAll(titles.slice(0, MAX_NAMED))}`,
      why: 'In these, the threads of a cycle wait at the same lines, each counted from the beginning of its function. What stopped the device does not count.',
    },
    path: distinct(
      places.map(({ title, site }) => (site?.line ? `${title}:${site.line}` : title)),
    ).join(' ↔ '),
  };
}

function findStoppedHolders(core: Core, chains: WaitChains): Blockage[] {
  // A holder that is missing from a damaged list may be alive.
  const isListWhole =
    core.kernel?.problems.length === 0 && core.threads.every(({ state }) => state !== 'CORRUPT');
  const stuck = core.threads.filter((thread) => {
    const object = thread.waitsOn?.object;
    if (object?.kind !== 'mutex' || object.ownerId === undefined) return false;
    const holder = chains.holderOf(thread);
    return holder ? ['INACTIVE', 'SUSPENDED'].includes(holder.state) : isListWhole;
  });
  const waiters = groupBy(stuck, ({ waitsOn }) => waitsOn!.object!.address);
  return [...waiters.values()].map((threads) => describeStoppedHolder(core, threads, chains));
}

function describeStoppedHolder(core: Core, found: CapturedThread[], chains: WaitChains): Blockage {
  const name = (thread: CapturedThread): string => nameOfThread(core, thread);
  const waiters = found.toSorted((a, b) => byText(name(a), name(b)));
  const first = waiters[0]!;
  const holder = chains.holderOf(first);
  const { name: mutex, ownerId } = first.waitsOn!.object!;
  const isSuspended = holder?.state === 'SUSPENDED';
  const fate = isSuspended ? 'is suspended' : 'has ended';
  const who = holder ? `${name(holder)}, which` : 'a thread that';
  const { site } = findThreadPlace(core, first);
  const about = holder
    ? isSuspended && `${name(holder)} is suspended${inPlace(findThreadPlace(core, holder).site)}.`
    : `The holder was at ${hex(Number(ownerId), 8)}, and the kernel lists no such thread now.`;
  return {
    kind: isSuspended ? 'suspended-holder' : 'ended-holder',
    isForever: !isSuspended && !waiters.every(hasTimeLimit),
    summary: `${name(first)} waits for ${objectOf(first)}, held by ${who} ${fate}.`,
    evidence: [
      ...waiters.slice(0, MAX_NAMED).map((thread) => describeWaiter(core, thread)),
      ...(about ? [about] : []),
      ...describeBehind(core, chains.behind(waiters), waiters.length > 1 ? 'them' : name(first)),
    ],
    threads: [...waiters, ...(holder && isSuspended ? [holder] : [])],
    // Any thread may be the next to want the mutex, and an ended holder soon loses its name.
    signature: {
      key: keyOf(`Holder ${fate}`, ...(mutex ? [mutex] : site ? placeOf(site) : [name(first)])),
      title: `The holder of ${mutex ?? `a mutex${site ? ` in ${site.function}` : ''}`} ${fate}`,
      why: `In these, threads wait for the same mutex, whose holder ${fate}. What stopped the device does not count.`,
    },
    path: site ? `${site.function}${site.line ? `:${site.line}` : ''}` : '',
  };
}
