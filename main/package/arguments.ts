// A caller in JavaScript has no compiler to tell it that an argument is of the wrong type.
import { SnoutError } from '../../app/base/error.ts';

/** Unlike `instanceof`, it also knows the arrays of another realm, such as a test runner's. */
export const isBytes = (value: unknown): value is Uint8Array =>
  Object.prototype.toString.call(value) === '[object Uint8Array]';

export const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null;

export function demand(isMet: boolean, name: string, expected: string): asserts isMet {
  if (!isMet) throw new SnoutError('INVALID_ARGUMENT', `${name} must be ${expected}.`);
}

export function requireBytes(value: unknown, name: string): Uint8Array {
  demand(isBytes(value), name, 'a Uint8Array or a Buffer');
  return value;
}
