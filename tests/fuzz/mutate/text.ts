import { decodeUtf8, encodeUtf8 } from '../../../app/base/bytes.ts';
import type { Random } from '../random.ts';
import { awkwardNumber, changeBytes, GROWN_BYTES, GROWS_ONE_IN } from './bytes.ts';

const NUMBERS = ['-1', '-0', '1e999', '1e-999', '0.5', '0x', 'NaN', '9'.repeat(400), '0b2', '1_0'];
/** What every object of JavaScript seems to have. */
const INHERITED = ['__proto__', 'constructor', 'toString', 'length'];
const SIGNS = [...'()[]{}<>"\'`\\/*#$%&|=:;,.-+!?@~^ \t\r\n\0\x1b\u00a0\u2028\ufeffßİ😀'];
const WORD = /\w+|\s+|[^]/gy;

function awkwardWord(random: Random) {
  if (random.oneIn(3)) return random.pick(random.oneIn(2) ? NUMBERS : INHERITED);
  const number = awkwardNumber(random, 32);
  return random.oneIn(3) ? `0x${number.toString(16)}` : String(number);
}

function changeLines(text: string, random: Random) {
  const lines = text.split('\n');
  const [from, to] = [random.below(lines.length), random.below(lines.length)];
  const count = random.size(8);
  const taken = random.oneIn(2) ? lines.splice(from, count) : lines.slice(from, from + count);
  if (!random.oneIn(3)) lines.splice(to, 0, ...taken);
  return lines.join('\n');
}

function changeText(text: string, random: Random, phrases: string[]) {
  if (random.oneIn(6)) return changeLines(text, random);
  const words = text.match(WORD) ?? [''];
  const indexOf = (pattern) => {
    let at = random.below(words.length);
    for (let tries = 0; tries < 30 && !pattern.test(words[at]); tries++)
      at = random.below(words.length);
    return at;
  };
  const phrase = () => random.pick(phrases.length > 0 && !random.oneIn(3) ? phrases : SIGNS);
  const at = random.below(words.length);
  if (random.oneIn(GROWS_ONE_IN)) {
    const piece = random.oneIn(2) ? phrase() : words.slice(at, at + random.size(12)).join('');
    const size = random.oneIn(2) ? GROWN_BYTES : random.size(GROWN_BYTES);
    words[at] = piece.repeat(Math.ceil(size / (piece.length || 1))) + words[at];
    return words.join('');
  }
  random.pick([
    () => (words[indexOf(/^\d/)] = awkwardWord(random)),
    () => (words[indexOf(/^\d/)] = String(random.size(70))),
    () => (words[indexOf(/^\w/)] = awkwardWord(random)),
    () => (words[indexOf(/^\w/)] = words[indexOf(/^\w/)]),
    () => (words[indexOf(/^\w/)] = phrase()),
    () => (words[at] += phrase()),
    () => (words[indexOf(/\n/)] += phrase()),
    () => words.splice(at, random.size(6)),
    () => (words[at] = random.oneIn(4) ? words[at].toUpperCase() : phrase()),
  ])();
  return words.join('');
}

/** @param phrases Pieces of the format that the seeds lack. */
export function mutateText(seed: Uint8Array | string, random: Random, phrases: string[] = []) {
  const clean = typeof seed === 'string' ? seed : decodeUtf8(seed);
  const text = random.pile(clean, (one) => changeText(one, random, phrases));
  const bytes = random.oneIn(40)
    ? new Uint8Array(Buffer.from(`\ufeff${text}`, random.pick(['utf16le', 'latin1'] as const)))
    : encodeUtf8(text);
  return random.oneIn(12) ? changeBytes(bytes, random) : bytes;
}

function changeValue(value, random: Random, phrases: string[]) {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  if (keys.length > 0 && !random.oneIn(8)) {
    const key = random.pick(keys);
    const changed = random.oneIn(20)
      ? value[random.pick(keys)]
      : changeValue(value[key], random, phrases);
    return Array.isArray(value) ? value.with(Number(key), changed) : { ...value, [key]: changed };
  }
  if (typeof value === 'string' && !random.oneIn(3))
    return random.pile(value, (one) => changeText(one, random, phrases));
  if (typeof value === 'number' && !random.oneIn(3))
    return Number(awkwardNumber(random, Math.round(value))) * random.pick([1, 1, 1, -1, 0.3]);
  const inherited = { [random.pick(INHERITED)]: value };
  return random.pick([undefined, null, true, -1, '', [], {}, [value], inherited]);
}

/** Mostly stays valid JSON, which is valid YAML too, and so gets past the syntax. */
export function mutateJson(value: unknown, random: Random, phrases: string[] = []) {
  if (random.oneIn(6)) return mutateText(JSON.stringify(value, null, 1), random, phrases);
  const changed = random.pile(value, (one) => changeValue(one, random, phrases));
  return encodeUtf8(JSON.stringify(changed) ?? '');
}
