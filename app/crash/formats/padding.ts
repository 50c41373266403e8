/** Where the padding at `start` ends. A cleared buffer has 00, erased flash has FF, and a page may have both. */
export function endOfPadding(bytes: Uint8Array, start: number): number {
  let at = start;
  while (bytes[at] === 0 || bytes[at] === 0xff) at++;
  return at;
}
