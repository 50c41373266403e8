import { concatBytes } from '../../../app/base/bytes.ts';
import type { Random } from '../random.ts';

/** A piece that is repeated to this size shows up deep recursion and quadratic time. */
export const GROWN_BYTES = 200_000;
export const GROWS_ONE_IN = 400;

const EDGES = [7, 8, 15, 16, 24, 31, 32, 53, 63, 64].flatMap((bits) =>
  [-16n, -1n, 0n, 1n].map((step) => (1n << BigInt(bits)) + step),
);

/** A number at which a length, a count or an offset tends to go wrong. */
export function awkwardNumber(random: Random, near = 0): bigint {
  if (random.oneIn(3)) return BigInt(random.below(5));
  return random.oneIn(3) ? BigInt(Math.max(0, near + random.below(9) - 4)) : random.pick(EDGES);
}

export function leb128(value: bigint) {
  const bytes = [];
  for (; value > 127n; value >>= 7n) bytes.push(Number(value & 127n) | 128);
  return Uint8Array.of(...bytes, Number(value));
}

export const littleEndian = (value: bigint, width: number) =>
  new Uint8Array(BigUint64Array.of(value).buffer, 0, width);

export const repeated = (piece: Uint8Array, count: number) =>
  new Uint8Array(Buffer.alloc(piece.length * count, piece));

function patchAt(bytes: Uint8Array, at: number, random: Random): ArrayLike<number> {
  const width = random.pick([1, 2, 4, 4, 8]);
  const from = random.below(bytes.length);
  return random.pick([
    () => [bytes[at] ^ (1 << random.below(8))],
    () => [random.below(256)],
    () => [bytes[at] + random.below(17) - 8],
    () => [bytes[from]],
    () => littleEndian(awkwardNumber(random, bytes.length - at), width),
    () => littleEndian(BigInt(from), Math.min(width, 4)),
    () => leb128(awkwardNumber(random, bytes.length - at)),
    () => new Uint8Array(random.size(24)).fill(random.pick([0, 0x80, 0xff])),
    () => bytes.slice(from, from + random.size(64)),
  ])();
}

/** Changes `bytes` itself, and moves nothing. */
export function overwrite(bytes: Uint8Array, random: Random) {
  // Headers come first.
  const at = random.below(random.oneIn(5) ? Math.min(bytes.length, 48) : bytes.length);
  bytes.set(Uint8Array.from(patchAt(bytes, at, random)).subarray(0, bytes.length - at), at);
  return bytes;
}

/** A copy with one change, which may cut, insert or repeat. */
export function changeBytes(bytes: Uint8Array, random: Random) {
  const at = random.below(bytes.length + 1);
  const piece = bytes.subarray(at, at + random.size(32));
  const put = (part, removed = 0) =>
    concatBytes([bytes.subarray(0, at), Uint8Array.from(part), bytes.subarray(at + removed)]);
  if (piece.length > 0 && random.oneIn(GROWS_ONE_IN))
    return put(repeated(piece, Math.ceil(random.size(GROWN_BYTES) / piece.length)));
  if (!random.oneIn(3)) return overwrite(bytes.slice(), random);
  return random.pick([
    () => bytes.slice(0, at),
    () => put([], piece.length),
    () => put(piece),
    () => put(patchAt(bytes, at, random)),
    () => put(leb128(awkwardNumber(random)), 1),
  ])();
}

export const mutateBytes = (bytes: Uint8Array, random: Random) =>
  random.pile(bytes, (one) => changeBytes(one, random));
