import type { UndoneChange } from './model.ts';

/** What an undo took back, for the terminal and the window. */
export const describeUndo = ({ description, remark }: UndoneChange): string =>
  [`Took back: ${description}`, remark].filter(Boolean).join(' ');
