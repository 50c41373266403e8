// The real addons under a real Linux kernel. The guest boots once, and runs every case.
import { beforeAll, expect, test } from 'vitest';
import { CASES } from './cases.ts';
import { runGuest } from './guest.ts';

let guest;
beforeAll(async () => {
  guest = await runGuest();
});

test.for(Object.keys(CASES))('%s', (name, context) => {
  if (guest.unavailable) context.skip(guest.unavailable);
  if (!guest.failures.has(name)) expect.fail(`It did not run:\n${guest.output.slice(-2000)}`);
  expect(guest.failures.get(name)).toBeNull();
});
