import { expect, test } from 'vitest';
import { snout } from '../../../support/run.ts';
import { corpusElf } from '../../../support/snapshots.ts';

test('sizes is elf size under the name of its view', () => {
  const [elf, base] = ['thermostat-gcc-O2.elf', 'thermostat-gcc-Os.elf'].map(corpusElf);
  for (const flags of [['-B'], ['--base', base, '--by', 'symbol', '--json']]) {
    const { status, stdout } = snout(['sizes', elf, ...flags]);
    expect([status, stdout]).toEqual([0, snout(['elf', 'size', elf, ...flags]).stdout]);
  }
});
