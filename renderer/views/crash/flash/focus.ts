import type { FlashSpan } from '../../../../app/crash/flash/model.ts';
import type { Tone } from '../../../widgets/Badge.svelte';

/** The bytes that the pictures mark and the hex view shows. */
export interface Focus extends FlashSpan {
  label: string;
  /** The whole entries that hold them. */
  copies?: FlashSpan[];
  /** Without one, they cannot be saved. */
  fileName?: string;
}

export type ListTab = 'keys' | 'blobs' | 'damage';

export const CERTAINTY_TONES = {
  given: 'accent',
  sure: 'success',
  likely: 'neutral',
  guess: 'warning',
} as const satisfies Record<string, Tone>;

/** A span's place within another, as a style. */
export function placeIn(
  whole: FlashSpan,
  { offset, size }: FlashSpan,
): { left: string; width: string } {
  const percent = (bytes: number): string => `${(100 * bytes) / whole.size}%`;
  return {
    left: percent(offset - whole.offset),
    width: percent(Math.min(size, whole.offset + whole.size - offset)),
  };
}
