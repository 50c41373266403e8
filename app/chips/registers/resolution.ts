/** A step with no more digits than this, such as 0.0625, is shown in full. */
const SHORT_STEP_DIGITS = 3;
/** Hides the error of a step that was computed, such as 0.0025 × 0.001. */
const TRUSTED_DIGITS = 12;
/** The most that `toFixed` takes. */
const FIXED_DIGITS = 100;

/**
 * Rounds a reading of `steps × step + offset` for showing. Neighbouring readings still differ, and
 * typing the result gives the same raw bits again.
 */
export function roundToStep(value: number, step: number, offset = 0): number {
  const size = Number(Math.abs(step).toPrecision(TRUSTED_DIGITS));
  if (!(size > 0) || !Number.isFinite(size)) return value;
  const first = -Number(size.toExponential().split('e')[1]);
  const isShort = Number(size.toPrecision(SHORT_STEP_DIGITS)) === size;
  const fixed = (number: number, decimals: number): number =>
    Number(number.toFixed(Math.min(Math.max(decimals, 0), FIXED_DIGITS)));
  const all = first + SHORT_STEP_DIGITS - 1;
  const isExact = isShort && fixed(offset, all) === offset;
  // Adding 0 turns -0 into 0.
  return fixed(value, isExact ? all : isShort ? first + 1 : first) + 0;
}
