// SHA-256, for code that must run without Node and cannot wait for a promise.
import { once } from './memoize.ts';

const BLOCK_BYTES = 64;

/** The standard takes its constants from the fractions of the roots of the first primes. */
const constants = once(() => {
  const primes: number[] = [];
  for (let n = 2; primes.length < 64; n++) if (primes.every((p) => n % p !== 0)) primes.push(n);
  const fractions = (count: number, root: (n: number) => number): Int32Array =>
    Int32Array.from(primes.slice(0, count), (p) => (root(p) % 1) * 2 ** 32);
  return { initial: fractions(8, Math.sqrt), rounds: fractions(64, Math.cbrt) };
});

const rotate = (word: number, by: number): number => (word >>> by) | (word << (32 - by));

function addBlocks(state: Int32Array, bytes: Uint8Array): void {
  const { rounds } = constants();
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const w = new Int32Array(64);
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
    let [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = state;
    for (let i = 0; i < 64; i++) {
      if (i < 16) w[i] = view.getInt32(at + 4 * i);
      else {
        const x = w[i - 15]!;
        const y = w[i - 2]!;
        const mixed = (rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3)) + w[i - 16]! + w[i - 7]!;
        w[i] = mixed + (rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10));
      }
      const choice = (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g));
      const sum = (h + choice + rounds[i]! + w[i]!) | 0;
      const most = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      h = g;
      g = f;
      f = e;
      e = (d + sum) | 0;
      d = c;
      c = b;
      b = a;
      a = (sum + most) | 0;
    }
    [a, b, c, d, e, f, g, h].forEach((word, i) => (state[i]! += word));
  }
}

export function sha256(bytes: Uint8Array): Uint8Array {
  const state = constants().initial.slice();
  const left = bytes.length % BLOCK_BYTES;
  const tail = new Uint8Array(left < BLOCK_BYTES - 8 ? BLOCK_BYTES : 2 * BLOCK_BYTES);
  tail.set(bytes.subarray(bytes.length - left));
  tail[left] = 0x80;
  new DataView(tail.buffer).setBigUint64(tail.length - 8, BigInt(bytes.length) * 8n);
  addBlocks(state, bytes.subarray(0, bytes.length - left));
  addBlocks(state, tail);
  return Uint8Array.from({ length: 32 }, (_, i) => state[i >> 2]! >>> (24 - 8 * (i & 3)));
}
