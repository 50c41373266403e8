import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KIT, run } from '../support/kit.ts';
import { fixture } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';

const FLAGS = '-std=c11 -g -Wall -Werror -fsanitize=address,undefined -fno-sanitize-recover=all';

test.for(['-DOLD', '-DNEW'])(
  'damaged control blocks cost only themselves, and give a warning: %s',
  async (version, context) => {
    needPrograms(context, 'gcc');
    const program = join(scratch(), 'kernel-tasks');
    await run('gcc', [
      ...[...FLAGS.split(' '), version, `-I${KIT}/include`, `-I${KIT}/ports/freertos`],
      ...['-o', program, fixture('kit/kernel-tasks.c')],
    ]);
    const { stdout } = await run(program, [String(fc.readConfigureGlobal().seed), '3000'], {
      // The port has no heap, and the leak checker cannot run in every container.
      env: { ASAN_OPTIONS: 'detect_leaks=0' },
    });
    expect(Number(stdout)).toBeGreaterThan(1500);
  },
);
