/** The first offset from `start` on whose byte is not `value`, or `end`. */
export function skipBytes(image: Uint8Array, value: number, start: number, end: number): number {
  let at = start;
  while (at < end && image[at] === value) at++;
  return at;
}

/** The offset just after the last byte before `end` that is not `value`, or `start`. */
export function trimBytes(image: Uint8Array, value: number, start: number, end: number): number {
  let at = end;
  while (at > start && image[at - 1] === value) at--;
  return at;
}

/** What lies outside the image counts as filled. */
export function isFilled(image: Uint8Array, value: number, start: number, end: number): boolean {
  const limit = Math.min(end, image.length);
  return skipBytes(image, value, Math.max(0, start), limit) >= limit;
}

export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;
export const roundDown = (value: number, step: number): number => Math.floor(value / step) * step;
