import { expect, test } from 'vitest';
import { isSameBuild, matchesPattern, matchFirmware } from '../../../app/firmware/match.ts';

const [A, B, C] = ['a1', 'b2', 'c3'].map((pair) => pair.repeat(20));
const build = (name, buildId, { family = 'arm', detail = 'lines' } = {}) => ({
  name,
  buildId,
  family,
  detail: () => detail,
});

function match(sources, core, otherCores = []) {
  const { status, candidate, used } = matchFirmware(
    { builds: [], rules: [], offered: [], ...sources },
    { buildId: A, device: 'radio-7', family: 'arm', ...core },
    otherCores,
  );
  return [status, candidate?.name, used];
}

test('an id matches whole, shortened or padded, but not by a few digits', () => {
  expect([A, A.slice(0, 32), `${A}0000`].map((id) => isSameBuild(A, id))).toEqual([
    true,
    true,
    true,
  ]);
  expect([B, A.slice(0, 8), null].map((id) => isSameBuild(A, id))).toEqual([false, false, false]);
});

test.for([
  ['radio-*', 'Radio-7', true],
  ['*-evt*', 'main-evt2', true],
  ['*', '', true],
  ['radio', 'radio-7', false],
  ['a*a', 'a', false],
  ['a.c', 'abc', false],
])('the pattern %s against "%s" is %s', ([pattern, device, expected]) =>
  expect(matchesPattern(pattern, device)).toBe(expected),
);

test('the build id wins over a rule, and the fullest file of a build is taken', () => {
  const builds = [
    build('stripped', A, { detail: 'stripped' }),
    build('full', A),
    build('other', B),
  ];
  expect(match({ builds, rules: [{ pattern: '*', candidate: builds[2] }] })).toEqual([
    'matched',
    'full',
    true,
  ]);
});

test("a rule's firmware is used, as unverified or mismatched", () => {
  const rules = [{ pattern: 'radio-*', candidate: build('radio', B) }];
  expect(match({ rules }, { buildId: null })).toEqual(['unverified', 'radio', true]);
  expect(match({ rules })).toEqual(['mismatched', 'radio', true]);
  expect(match({ rules }, { device: 'touch' })).toEqual(['missing', undefined, false]);
});

test('an offered ELF of another build or processor is not used unless forced', () => {
  expect(match({ offered: [build('old', B)] })).toEqual(['mismatched', 'old', false]);
  expect(match({ offered: [build('old', B)], force: true })).toEqual(['mismatched', 'old', true]);
  expect(match({ offered: [build('rv', null, { family: 'riscv' })], force: true })).toEqual([
    'mismatched',
    'rv',
    false,
  ]);
});

test("another core's ELF is not a mismatch, and two that could fit are not guessed between", () => {
  expect(match({ offered: [build('other core', B)] }, {}, [B])).toEqual([
    'missing',
    undefined,
    false,
  ]);
  expect(match({ offered: [build('one', B), build('two', C)] }, { buildId: null })).toEqual([
    'missing',
    undefined,
    false,
  ]);
  expect(match({ offered: [build('one', B), build('two', C)] }, { buildId: null }, [B])).toEqual([
    'unverified',
    'two',
    true,
  ]);
});
