import { expect, test } from 'vitest';
import { needPrograms, scratch } from '../support/run.ts';
import { programsFor } from './build.ts';
import { compare, watch } from './watch.ts';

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
  const watched = watch(scratch(), build, ['values.c', 'classes.cc'], { stride: 97, globals });
  const { same, wrong, absent, astray } = compare(watched);
  expect(wrong).toEqual([]);
  expect(same).toBeGreaterThan(500);
  expect(same / (same + absent.length), absent.join('\n')).toBeGreaterThanOrEqual(0.95);
  expect(astray).toBeLessThan(watched.stops.length / 10);
});
