import { expect, test } from 'vitest';
import { guessArguments } from '../../../../app/firmware/tokens/guess.ts';
import { hexBytes } from '../../../support/tokens.ts';

const formats = (hex, options = {}) =>
  guessArguments(hexBytes(hex), options).guesses.map(({ format }) => format);

test('what fits is listed, the most arguments first', () => {
  expect(formats('026869')).toEqual(['%d %d %d', '%s']);
  expect(formats('026869', { maxArguments: 2 })).toEqual(['%s']);
  expect(formats('026869', { specs: ['%x'] })).toEqual(['%x %x %x']);
  expect(formats('')).toEqual(['']);
  expect(formats('80', { specs: ['%d'] })).toEqual([]);
});

test('failures come last, when asked for', () => {
  expect(formats('02', { showFailures: true })).toEqual(['%d', '', '%f', '%s']);
});

test('the default search is always complete, and a huge one is cut off', () => {
  const zeros = new Uint8Array(60);
  expect(guessArguments(zeros, { showFailures: true }).guesses).toHaveLength((3 ** 9 - 1) / 2);
  expect(guessArguments(zeros, { maxArguments: 60 }).complete).toBe(false);
});
