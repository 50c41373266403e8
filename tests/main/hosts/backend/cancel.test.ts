import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Backend } from '../../../../main/hosts/backend/backend.ts';
import { root } from '../../../support/paths.ts';
import { scratch } from '../../../support/run.ts';

const sizesOf = (path) => {
  const subject = { firmware: { path }, layoutFiles: [] };
  return { subject, base: null, by: 'file', search: '', path: [] };
};

test.for([
  ['flash.overview', (path) => ({ image: { path, settings: {} } }), 'flash/thermostat-flash.bin'],
  ['outputs.sizes', sizesOf, 'crashes/thermostat-gcc-O2.elf'],
])(
  '%s is cancelled in the middle of its work, and then works again',
  async ([channel, requestFor, sample]) => {
    const [service] = channel.split('.');
    const backend = new Backend({ home: scratch() });
    onTestFinished(() => backend.close());
    const request = requestFor(join(root, 'resources/samples', sample));
    const stop = backend.listen(({ event }) => {
      if (event === `${service}.step`) void backend.request('session.cancel', { service });
    });
    const [work, other] = await Promise.all([
      backend.request(channel, request),
      backend.request('triage.facets', {}),
    ]);
    stop();
    expect(work.failure.status).toBe('CANCELLED');
    expect(other).toHaveProperty('result');
    expect(await backend.request(channel, request)).toHaveProperty('result');
  },
);
