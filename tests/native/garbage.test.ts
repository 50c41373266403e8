import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KIT, KIT_SOURCES, run } from '../support/kit.ts';
import { fixture } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';

test('garbage from the host breaks nothing, under the sanitizers', async (context) => {
  needPrograms(context, 'gcc');
  const program = join(scratch(), 'garbage');
  await run('gcc', [
    ...'-std=c11 -O1 -g -Wall -Werror -fsanitize=address,undefined -fno-sanitize-recover=all'.split(
      ' ',
    ),
    ...[`-I${KIT}/include`, `-I${KIT}/src`, '-o', program, fixture('kit/garbage.c')],
    ...KIT_SOURCES.filter((path) => !/cortex_m_\w+\.c$/.test(path)),
  ]);
  const { stdout } = await run(program, [String(fc.readConfigureGlobal().seed), '30000'], {
    // The kit has no heap, and the leak checker cannot run in every container.
    env: { ASAN_OPTIONS: 'detect_leaks=0' },
  });
  // Garbage that never got past the checksum would prove little.
  for (const [what, count] of Object.entries(JSON.parse(stdout))) {
    expect(count, what).toBeGreaterThan(100);
  }
});
