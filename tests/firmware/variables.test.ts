import { expect, test } from 'vitest';
import { needPrograms, scratch } from '../support/run.ts';
import { allShown, coresFor, localsOf } from '../support/variables.ts';
import { programsFor } from './build.ts';
import { compare, watch } from './watch.ts';

/** Set to 1, this stops at every instruction, which takes minutes. */
const stride = Number(process.env.SNOUT_TEST_STRIDE ?? 0);
const globals = 'greeting table tail last_wire uptime mode plant::Device::instances'.split(' ');

test.for([
  'gcc m3 -O0',
  'gcc m3 -O2',
  'gcc m4f -Os -gdwarf-4',
  'gcc rv32 -O2 -flto',
  'clang m3 -O0 -gdwarf-4',
  'clang m4f -O2',
  'clang m3 -Os',
])('variables are as GDB sees them: %s', (build, context) => {
  needPrograms(context, ...programsFor(`steps ${build}`));
  const watched = watch(scratch(), build, ['values.c', 'classes.cc'], { stride, globals });
  const { same, wrong, absent, astray } = compare(watched);
  expect(wrong).toEqual([]);
  expect(same).toBeGreaterThan(500);
  expect(same / (same + absent.length), absent.join('\n')).toBeGreaterThanOrEqual(0.95);
  expect(astray).toBeLessThan(watched.stops.length / 10);
});

test("a caller's registers are not trusted where its callee may have changed them", (context) => {
  const stopped = (build) => {
    needPrograms(context, ...programsFor(`steps ${build}`));
    const { elf, stops } = watch(scratch(), build, ['clobbers.c']);
    return { core: coresFor(elf)(stops[0].snapshot), seenByGdb: stops[0].frames[2].values };
  };
  const [gcc, clang] = ['gcc m3 -O2', 'clang m3 -O2'].map(stopped);
  // GCC's `give_up` overwrites registers without saving them, and GDB shows what it put there.
  expect(gcc.seenByGdb.kept).toBe('94');
  expect(localsOf(gcc.core, 2).kept.describe()).toMatchObject({
    state: 'optimised-out',
    note: expect.stringMatching(/r[456], which the call did not preserve/),
  });
  // Clang says that `passed` is in r0 until the call has returned.
  expect(clang.seenByGdb.passed).toBe('0');
  expect(allShown(localsOf(clang.core, 2)).passed).toBe('optimised-out');
});
