import fc from 'fast-check';
import { flushSync } from 'svelte';
import { expect, test } from 'vitest';
import { SnoutError } from '../../app/base/error.ts';
import { Answer } from '../../renderer/shell/answer.svelte.ts';

/** An answer whose requests stay open until the test settles them. */
function deferred(first, options = undefined) {
  let request = $state.raw(first);
  const asked = [];
  const ask = (request) =>
    new Promise((resolve, reject) => asked.push({ request, resolve, reject }));
  let answer;
  const destroy = $effect.root(() => void (answer = new Answer(() => request, ask, options)));
  flushSync();
  let settled = 0;
  const settle = async (how) => {
    how(asked[settled++]);
    await Promise.resolve();
    flushSync();
  };
  return {
    answer,
    destroy,
    requests: () => asked.map(({ request }) => request),
    isOpen: () => settled < asked.length,
    set: (next) => void (request = next),
    choose: (next) => flushSync(() => (request = next)),
    reply: (value = undefined) => settle(({ request, resolve }) => resolve(value ?? request)),
    fail: (message) => settle(({ reject }) => reject(new SnoutError('NOT_FOUND', message))),
  };
}

test('the answer to a superseded request is never shown', async () => {
  const { answer, choose, reply } = deferred({ id: 1 });
  choose({ id: 2 });
  await reply('one');
  expect([answer.value, answer.isLate]).toEqual([undefined, true]);
  await reply('two');
  expect([answer.value, answer.request, answer.isLate]).toEqual(['two', { id: 2 }, false]);
});

test('an answer goes with its request, even before effects have run', async () => {
  const { answer, set, reply } = deferred({ id: 1 });
  await reply('one');
  set({ id: 2 });
  expect([answer.value, answer.request]).toEqual([undefined, undefined]);
});

test('one request is under way at a time, and only the newest waits', async () => {
  const { choose, reply, requests } = deferred({ id: 1 });
  for (const id of [2, 3, 4]) choose({ id });
  await reply();
  await reply();
  expect(requests()).toEqual([{ id: 1 }, { id: 4 }]);
});

test('a failure belongs to its request, and the next request still works', async () => {
  const { answer, choose, reply, fail } = deferred({ id: 1 });
  choose({ id: 2 });
  await fail('No 1.');
  expect(answer.error).toBeUndefined();
  await fail('No 2.');
  expect([answer.error, answer.value]).toEqual(['No 2.', undefined]);
  choose({ id: 3 });
  expect(answer.error).toBeUndefined();
  await reply('three');
  expect(answer.value).toBe('three');
});

test('the answer stays while the same is asked again', async () => {
  const { answer, reply } = deferred({ id: 1 });
  await reply('old');
  flushSync(() => answer.refresh());
  expect([answer.value, answer.isLate]).toEqual(['old', false]);
  await reply('new');
  expect(answer.value).toBe('new');
});

test('a list stays while it is searched, but not when it is another list', async () => {
  const { answer, choose, reply } = deferred({ id: 1, search: '' }, { keepAcross: ['search'] });
  await reply('all');
  choose({ id: 1, search: 'a' });
  expect([answer.value, answer.request.search, answer.isLate]).toEqual(['all', '', true]);
  choose({ id: 1, search: 'ab' });
  await reply('with a');
  expect([answer.value, answer.request.search, answer.isLate]).toEqual(['with a', 'a', true]);
  choose({ id: 2, search: 'ab' });
  await reply('with ab');
  expect(answer.value).toBeUndefined();
});

test('a late answer does not replace the right one', async () => {
  const { answer, choose, reply } = deferred({ search: '' }, { keepAcross: ['search'] });
  await reply('all');
  choose({ search: 'a' });
  choose({ search: '' });
  await reply('with a');
  expect([answer.value, answer.isLate]).toEqual(['all', false]);
});

test('nothing is asked or shown for no request, or after its component has gone', async () => {
  const { answer, choose, reply, requests, destroy } = deferred({ id: 1 });
  choose(null);
  await reply();
  expect([answer.value, answer.isLate]).toEqual([undefined, false]);
  choose({ id: 2 });
  choose({ id: 3 });
  destroy();
  await reply();
  expect(requests()).toEqual([{ id: 1 }, { id: 2 }]);
});

test('in any order of choices and replies, what is shown answers its request, and the last choice is answered', async () => {
  const request = fc.record({ id: fc.nat(1), page: fc.nat(2) });
  const steps = fc.array(fc.oneof(request, fc.constantFrom('reply', 'fail', 'refresh')));
  await fc.assert(
    fc.asyncProperty(request, steps, async (chosen, steps) => {
      const { answer, choose, reply, fail, isOpen } = deferred(chosen, { keepAcross: ['page'] });
      for (const step of steps) {
        if (typeof step === 'object') choose((chosen = step));
        else if (step === 'refresh') flushSync(() => answer.refresh());
        else if (isOpen()) await (step === 'reply' ? reply() : fail('No.'));
        if (answer.value) expect(answer.value).toEqual({ ...answer.request, id: chosen.id });
      }
      while (isOpen()) await reply();
      expect([answer.request, answer.isLate]).toEqual([chosen, false]);
    }),
  );
});
