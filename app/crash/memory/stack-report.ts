// Says what a stack was spent on.
import { hex } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import type { Core } from '../core/core.ts';
import { bytesPastLimit } from '../model/threads.ts';
import { placesOf } from '../variables/places.ts';
import type { StackReport, StackSummary, StackUser } from './model.ts';
import type { Share } from './stack-shares.ts';
import { MAX_STACK_BYTES, type Stack } from './stack.ts';

const sizeOf = ({ start, end }: Share): number => end - start;

function depthOf({ start }: Stack, address: number | undefined): number | null {
  const depth = start === undefined || address === undefined ? -1 : start - address;
  return depth >= 0 && depth <= MAX_STACK_BYTES ? depth : null;
}

export function summariseStack(stack: Stack): StackSummary {
  const { thread, name, isFaulting, start, limit, pointer } = stack;
  return {
    thread,
    name,
    isFaulting,
    size: depthOf(stack, limit),
    used: depthOf(stack, pointer),
    overflow: bytesPastLimit({ stackStart: start, stackLimit: limit }, pointer),
  };
}

export function describeStack(core: Core, stack: Stack, shares: Share[]): StackReport {
  const { wordSize } = core.memory;
  const users = usersOf(shares);
  const total = shares.reduce((sum, share) => sum + sizeOf(share), 0);
  return {
    ...summariseStack(stack),
    limit: stack.limit === undefined ? null : hex(stack.limit, 8),
    peak: depthOf(stack, stack.peak),
    verdict: verdictOf(core, stack, shares, users, total),
    shares: shares.map((share) => {
      const { kind, title, frame, start } = share;
      return { kind, title, frame, address: hex(start, 8), size: sizeOf(share) };
    }),
    users,
    wordSize,
    wordCount: Math.ceil(total / wordSize),
  };
}

function usersOf(shares: Share[]): StackUser[] {
  const users = new Map<string, StackUser>();
  for (const share of shares) {
    const { kind, title } = share;
    const user = users.get(`${kind} ${title}`) ?? { kind, title, count: 0, size: 0 };
    users.set(`${kind} ${title}`, {
      ...user,
      count: user.count + 1,
      size: user.size + sizeOf(share),
    });
  }
  return [...users.values()].sort((a, b) => b.size - a.size);
}

function verdictOf(
  core: Core,
  stack: Stack,
  shares: Share[],
  users: StackUser[],
  total: number,
): string {
  if (total === 0) return 'The crash does not say what is on this stack.';
  const functions = users.filter(({ kind }) => kind !== 'context' && kind !== 'unknown');
  const unknown = users.find(
    ({ kind, title, size }) => kind === 'unknown' && title.startsWith('Not ') && 4 * size > total,
  );
  const rest = unknown
    ? ` ${plural(unknown.size, 'byte')} are ${unknown.title.toLowerCase()}.`
    : '';
  const [largest] = functions;
  if (!largest) return `No frame's size is known.${rest}`;

  // Functions that recurse through one another are one cause.
  const cycle =
    largest.count > 2 ? functions.filter(({ count }) => 2 * count > largest.count) : [largest];
  const size = cycle.reduce((sum, user) => sum + user.size, 0);
  const count = cycle.reduce((sum, user) => sum + user.count, 0);
  const names = cycle.map(({ title }) => title).join(' and ');
  const subject =
    count > 1
      ? `${plural(count, 'frame')} of ${names} take`
      : `The largest frame, of ${names}, takes`;
  const share = `${Math.round((100 * size) / total)}% of what is in use`;
  const doubt = largest.kind === 'guess' ? ', by a scan of the stack' : '';
  const own = shares.find(({ kind, title }) => kind === largest.kind && title === largest.title)!;
  return `${subject} ${plural(size, 'byte')}, ${share}${doubt}.${largestVariable(core, stack, own, largest.count)}${rest}`;
}

/** Named only if it explains the frame. */
function largestVariable(core: Core, stack: Stack, share: Share, calls: number): string {
  if (share.index === undefined) return '';
  const [largest] = placesOf(core, stack.frames, share.index)
    .flatMap(({ name, homes }) =>
      homes
        .filter(
          (home) => 'address' in home && home.address >= share.start && home.address < share.end,
        )
        .map(({ size }) => ({ name, size })),
    )
    .sort((a, b) => b.size - a.size);
  if (!largest || 3 * largest.size < sizeOf(share) || largest.size <= 8) return '';
  const whole = `${calls > 1 ? "each frame's" : 'its'} ${plural(sizeOf(share), 'byte')}`;
  return ` The variable "${largest.name}" is ${largest.size} of ${whole}.`;
}
