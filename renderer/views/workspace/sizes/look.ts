import type { SizeNode } from '../../../../app/workspace/sizes/size-tree.ts';
import { signed } from '../../../../app/workspace/sizes/size-text.ts';
import { formatSize } from '../../../widgets/format.ts';

export interface Shade {
  label: string;
  colour: string;
}

export const CONTENT_SHADES = {
  code: { label: 'Code', colour: 'var(--accent)' },
  constants: { label: 'Constants', colour: 'var(--success)' },
  data: { label: 'Initialised data', colour: 'var(--code-number)' },
  zeroed: { label: 'Zeroed or reserved', colour: 'var(--code-keyword)' },
  padding: { label: 'Padding', colour: 'var(--text-muted)' },
} satisfies Record<string, Shade>;

export const CHANGE_SHADES = {
  grew: { label: '+ Grew', colour: 'var(--danger)' },
  shrank: { label: '− Shrank', colour: 'var(--success)' },
} satisfies Record<string, Shade>;

const EVEN = 'var(--border-strong)';

export function colourOf({ mostly, size, before }: SizeNode, isComparison: boolean): string {
  if (!isComparison) return CONTENT_SHADES[mostly].colour;
  return size === before ? EVEN : CHANGE_SHADES[size > before ? 'grew' : 'shrank'].colour;
}

export const formatChange = (change: number, format = formatSize): string =>
  signed(change, format(Math.abs(change))).replace('-', '−');

/** A node's size, or in a comparison its change. */
export const amountOf = ({ size, before }: SizeNode, isComparison: boolean): string =>
  isComparison ? formatChange(size - before) : formatSize(size);
