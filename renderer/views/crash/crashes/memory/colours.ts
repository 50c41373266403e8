import type { StackShare, StackUser } from '../../../../../app/crash/memory/model.ts';

const FUNCTION_COLOURS = ['accent', 'code-number', 'success', 'code-keyword', 'warning'];

/** Gives each function of a stack a colour, the largest first. What is no function is grey. */
export function coloursOf(users: StackUser[]): (share: StackShare | StackUser) => string {
  const isFunction = ({ kind }: StackShare | StackUser): boolean =>
    kind !== 'context' && kind !== 'unknown';
  const titles = [...new Set(users.filter(isFunction).map(({ title }) => title))];
  const ranks = new Map(titles.map((title, rank) => [title, rank]));
  return (share) =>
    isFunction(share)
      ? `var(--${FUNCTION_COLOURS[(ranks.get(share.title) ?? 0) % FUNCTION_COLOURS.length]})`
      : 'var(--text-muted)';
}
