import type { BlockReport } from '../../../../../app/crash/heap/report.ts';
import type { Tone } from '../../../../widgets/Badge.svelte';

/** Where blocks share a place in the picture, the latest of these is drawn. */
export const LOOKS = ['free', 'used', 'unknown', 'suspect', 'damaged'] as const;
export type Look = (typeof LOOKS)[number];

export const TONES: Record<Look, Tone> = {
  free: 'neutral',
  used: 'accent',
  unknown: 'neutral',
  suspect: 'warning',
  damaged: 'danger',
};

export function lookOf({ state, suspect }: BlockReport): Look {
  if (state === 'damaged') return state;
  return suspect ? 'suspect' : state === 'not-captured' ? 'unknown' : state;
}
