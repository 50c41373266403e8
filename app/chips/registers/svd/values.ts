import { ACCESSES, READ_ACTIONS, WRITE_ACTIONS } from '../model.ts';
import type { Access, ReadAction, WriteAction } from '../model.ts';
import { Derivation, label } from './derivation.ts';
import { quote, type SvdProblems } from './problems.ts';
import type { XmlElement } from './xml.ts';

export const MAX_DIM = 65_536;
export const MAX_NAME_CHARACTERS = 256;
const MAX_NUMBER_CHARACTERS = 140;

const NUMBER = /^\+?(?:(0x[\da-f]+|\d+)|(?:#|0b)([01]+))(?:([kmgt])|u?l{0,2})$/i;

/** Decimal, `0x`, `0b` or `#` for binary, perhaps scaled by k, M, G or T. */
export function parseSvdNumber(text: string): bigint | undefined {
  const match = text.length <= MAX_NUMBER_CHARACTERS ? NUMBER.exec(text) : null;
  if (!match) return undefined;
  const value = BigInt(match[1] ?? `0b${match[2]}`);
  return match[3] ? value << BigInt(10 * ('kmgt'.indexOf(match[3].toLowerCase()) + 1)) : value;
}

const fold = (word: string): string => word.toLowerCase().replace(/[^a-z]/g, '');

function spellings<T extends string>(
  words: readonly T[],
  more: [string, T][] = [],
): Map<string, T> {
  return new Map([
    ...more,
    ...words.flatMap((word): [string, T][] => [
      [word, word],
      [fold(word), word],
    ]),
  ]);
}

const ACCESS_WORDS = spellings(ACCESSES, [
  ['read', 'read-only'],
  ['write', 'write-only'],
]);
const READ_WORDS = spellings(READ_ACTIONS);
const WRITE_WORDS = spellings(WRITE_ACTIONS);
const USAGE_WORDS = spellings(['read', 'write', 'read-write']);

/** One element of an array, or the only one of something that is not an array. */
export interface DimInstance {
  name: string;
  /** What `%s` stands for. */
  index?: string;
  /** Its distance from the array's first element. */
  distance: number;
}

export function describeInstance(description: string, { index }: DimInstance): string {
  return index === undefined ? description : description.replace(/\[%s\]|%s/g, () => index);
}

function listIndices(text: string, count: number): string[] {
  const [, first, last] = /^(\d{1,9}|[A-Za-z])\s*-\s*(\d{1,9}|[A-Za-z])$/.exec(text) ?? [];
  if (first === undefined || last === undefined)
    return text
      .split(',', count + 1)
      .map((index) => index.trim().slice(0, MAX_NAME_CHARACTERS))
      .filter(Boolean);
  const isLetters = Number.isNaN(Number(first));
  const [from, to] = [first, last].map((end) => (isLetters ? end.charCodeAt(0) : Number(end)));
  const length = Math.min(to! - from! + 1, count + 1);
  return Array.from({ length }, (_, i) =>
    isLetters ? String.fromCharCode(from! + i) : String(from! + i),
  );
}

/**
 * Reads the values of elements, inherited ones included. A bad value is reported, and gives
 * undefined.
 */
export class SvdValueReader {
  readonly derivation: Derivation;

  constructor(readonly problems: SvdProblems) {
    this.derivation = new Derivation(problems);
  }

  text(element: XmlElement, tag: string): string | undefined {
    return this.derivation.value(element, tag)?.text;
  }

  /** On one line, since files wrap and indent their descriptions as they like. */
  description(element: XmlElement): string | undefined {
    return this.text(element, 'description')
      ?.replace(/(?:\s|\\n){2,}|[\t\r\n]|\\n/g, ' ')
      .trim();
  }

  bits(element: XmlElement, tag: string): bigint | undefined {
    const value = this.derivation.value(element, tag);
    if (!value) return undefined;
    const message = `<${tag}> must be a number such as 12, 0xC or #1100`;
    return (
      parseSvdNumber(value.text) ??
      this.problems.add(value.at, `${message}, not ${quote(value.text)}.`)
    );
  }

  number(element: XmlElement, tag: string): number | undefined {
    const bits = this.bits(element, tag);
    if (bits === undefined) return undefined;
    if (bits <= Number.MAX_SAFE_INTEGER) return Number(bits);
    return this.problems.add(this.derivation.value(element, tag)!.at, `<${tag}> exceeds 53 bits.`);
  }

  /** Like `number`, but a missing value is reported too. */
  required(element: XmlElement, tag: string): number | undefined {
    return this.derivation.value(element, tag)
      ? this.number(element, tag)
      : this.leaveOut(element, `has no <${tag}>`);
  }

  flag(element: XmlElement, tag: string): boolean {
    return /^(?:true|1)$/i.test(this.text(element, tag) ?? '');
  }

  access(element: XmlElement): Access | undefined {
    return this.word(element, 'access', ACCESS_WORDS);
  }

  /** A misspelt read action still counts as a side effect. */
  readAction(element: XmlElement): ReadAction | undefined {
    return this.text(element, 'readAction')
      ? (this.word(element, 'readAction', READ_WORDS) ?? 'modify')
      : undefined;
  }

  writeAction(element: XmlElement): WriteAction | undefined {
    return this.word(element, 'modifiedWriteValues', WRITE_WORDS);
  }

  usage(element: XmlElement): string | undefined {
    return this.word(element, 'usage', USAGE_WORDS);
  }

  /** The list is empty if the element has an error. */
  instances(element: XmlElement): DimInstance[] {
    const name = this.text(element, 'name');
    if (!name) return this.leaveOut(element, 'has no <name>') ?? [];
    if (name.length > MAX_NAME_CHARACTERS)
      return (
        this.leaveOut(element, `has a name of more than ${MAX_NAME_CHARACTERS} characters`) ?? []
      );
    const hasPlaceholder = name.includes('%s');
    // An element that is derived from an array is an array only if its own name has `%s`.
    if (!element.values.has('dim') && !hasPlaceholder) return [{ name, distance: 0 }];
    const count = this.required(element, 'dim');
    if (count === undefined) return [];
    if (count < 1 || count > MAX_DIM)
      return this.leaveOut(element, `has a <dim> of ${count}, outside 1 to ${MAX_DIM}`) ?? [];
    if (count === 1 && !hasPlaceholder) return [{ name, distance: 0 }];
    const step = count === 1 ? 0 : this.required(element, 'dimIncrement');
    if (step === undefined) return [];
    const pattern = hasPlaceholder ? name : `${name}[%s]`;
    return this.indices(element, count).map((index, i) => ({
      name: pattern.replace('%s', () => index),
      index,
      distance: i * step,
    }));
  }

  leaveOut(element: XmlElement, problem: string): undefined {
    return this.problems.add(element.at, `${label(element)} ${problem}, and is left out.`);
  }

  private indices(element: XmlElement, count: number): string[] {
    const value = this.derivation.value(element, 'dimIndex');
    const listed = value && listIndices(value.text, count);
    if (listed?.length === count) return listed;
    if (value) {
      const message = `<dimIndex> ${quote(value.text)} does not name ${count} elements, so they are numbered from 0.`;
      this.problems.add(value.at, message);
    }
    return Array.from({ length: count }, (_, i) => String(i));
  }

  private word<T>(element: XmlElement, tag: string, words: Map<string, T>): T | undefined {
    const value = this.derivation.value(element, tag);
    if (!value) return undefined;
    const word = words.get(value.text) ?? words.get(fold(value.text));
    if (word) return word;
    const choices = [...new Set(words.values())].join(', ');
    return this.problems.add(
      value.at,
      `<${tag}> must be one of ${choices}, not ${quote(value.text)}.`,
    );
  }
}
