/** The index to which a key moves the selection of a list, or undefined for any other key. */
export function moveInList(
  event: KeyboardEvent,
  index: number,
  count: number,
  page = 10,
): number | undefined {
  const targets: Partial<Record<string, number>> = {
    ArrowDown: index + 1,
    ArrowUp: index - 1,
    PageDown: index + page,
    PageUp: index - page,
    Home: 0,
    End: count - 1,
  };
  const target = targets[event.key];
  if (target === undefined || count === 0) return undefined;
  event.preventDefault();
  return Math.max(0, Math.min(count - 1, target));
}
