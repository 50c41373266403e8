// Stacks, listings and memory as lines of text.
import { alignColumns, baseName, plural } from '../../base/text.ts';
import { formatLine, MARK_TEXTS, type Listing } from '../../firmware/disassembly/line.ts';
import type { StackReport, StackShare, StackSummary, StackUser, StackWord } from './model.ts';

const BAR_COLUMNS = 24;
const LIMIT_LINE = "---- the stack's limit: all of the above is past it ----";
const DOUBTS: Partial<Record<StackShare['kind'], string>> = {
  guess: 'a guess',
  estimate: 'estimated',
};

/** Why a share is less than certain. */
export const doubtOf = ({ kind }: StackShare | StackUser): string | undefined => DOUBTS[kind];

export function describeUse({ used, size, overflow }: StackSummary): string {
  if (used === null) return 'use not known';
  const amount = size === null ? plural(used, 'byte') : `${used} of ${size} bytes`;
  return overflow === null ? amount : `${amount}, ${overflow} past the limit`;
}

const withDoubt = (share: StackShare | StackUser): string =>
  doubtOf(share) ? `${share.title} (${doubtOf(share)})` : share.title;

/** `words` are those that were captured. */
export function stackLines(stack: StackReport, words: StackWord[]): string[] {
  const total = stack.wordCount * stack.wordSize;
  const users = stack.users.map((user) => [
    '#'.repeat(Math.ceil((BAR_COLUMNS * user.size) / total)),
    String(user.size).padStart(String(total).length),
    `${Math.round((100 * user.size) / total)}%`.padStart(4),
    `${withDoubt(user)}${user.count > 1 ? ` x ${user.count}` : ''}`,
  ]);
  const byShare = stack.shares.map((): StackWord[] => []);
  for (const word of words) byShare[word.share]!.push(word);
  const shares = stack.shares.flatMap((share, index) => {
    const own = byShare[index]!;
    const missing = share.size - own.length * stack.wordSize;
    return [
      `${share.frame === null ? '' : `#${share.frame} `}${withDoubt(share)}, ${plural(share.size, 'byte')} at ${share.address}`,
      ...own.flatMap(({ address, value, label, pointsAt }) => [
        ...(address === stack.limit && stack.overflow ? [LIMIT_LINE] : []),
        `  ${[address, value, label, pointsAt && `-> ${pointsAt}`].filter(Boolean).join('  ')}`,
      ]),
      ...(missing > 0 ? [`  ${plural(missing, 'byte')} not captured`] : []),
    ];
  });
  return [stack.verdict, ...alignColumns(users), ...shares];
}

export function listingLines({ lines, problem }: Listing): string[] {
  return [
    ...(problem === null ? [] : [problem]),
    ...lines.flatMap((line) => {
      const { label, source, mark } = line;
      const text = formatLine({ ...line, address: Number(line.address), target: null });
      return [
        ...(label === null ? [] : [`${label}:`]),
        ...(source
          ? [`${baseName(source.file)}:${source.line}  ${source.text ?? ''}`.trimEnd()]
          : []),
        mark ? `=> ${text}  <- ${MARK_TEXTS[mark]}` : `   ${text}`,
      ];
    }),
  ];
}
