// Crashes of kinds that the sample firmware lacks.
import { expect, test } from 'vitest';
import { needPrograms, scratch } from '../support/run.ts';
import { buildFirmware, programsFor, withoutSections } from './build.ts';
import { analyserFor, backtracesOf, captureCrashes, snapshotOf, tailCallsOf } from './capture.ts';
import { STUNTS } from './stunts.ts';

/** GDB's backtraces, put right where it is known to be wrong. */
function expectedOf(name, capture, actual) {
  const expected = backtracesOf(capture);
  for (const key of ['crash', 'worker']) {
    // It goes on by a stale link register, into a function that has already returned.
    if (name === 'smashed-return') expected[key] = expected[key].slice(0, 1);
    // It gives up, or loses its way, in parts of newlib.
    if (/memcpy|strlen|newlib|abort/.test(name)) {
      const astray = expected[key].findIndex((line) => line.endsWith('??:?'));
      const good = astray < 0 ? expected[key] : expected[key].slice(0, astray);
      expect(actual[key].at(-1)).toMatch(/^worker_main /);
      expected[key] = [...good, ...actual[key].slice(good.length)];
    }
  }
  return expected;
}

const keys = new Map();

test.for([
  'stunts gcc m4f -O2 -DSTACK_GUARDS',
  'stunts clang m3 -O0 -DSTACK_GUARDS -funwind-tables',
])('%s', (build, context) => {
  needPrograms(context, ...programsFor(build));
  const folder = scratch();
  const elf = buildFirmware(folder, build);
  const captures = captureCrashes(
    elf,
    build,
    STUNTS.map(({ input }) => [input, 0]),
  );
  for (const removed of [[], ['.debug_frame']]) {
    const analyse = analyserFor(withoutSections(folder, elf, removed));
    const groups = STUNTS.map(({ name, kind, culprit }, i) => {
      const report = analyse(snapshotOf(captures[i]));
      const actual = backtracesOf(report);
      expect(actual, name).toEqual(expectedOf(name, captures[i], actual));
      expect([report.diagnosis.kind, report.signature.title.split(' in ')[1]], name).toEqual([
        kind,
        culprit,
      ]);
      if (!/memcpy|strlen/.test(name))
        expect(tailCallsOf(report), name).toEqual(tailCallsOf(captures[i]));
      if (report.crashFrames.length > 1) expect(report.crashEnd.reason, name).toBe('entry');
      // An optimiser merges the two calls to the handler, and nothing then tells them apart.
      if (!name.endsWith('-must')) {
        if (!keys.has(name)) keys.set(name, report.signature.key);
        expect(report.signature.key, name).toBe(keys.get(name));
      }
      return report.signature.key;
    });
    // Two stunts reach one defect, in poll_device.
    if (build.includes('-O0')) expect(new Set(groups).size).toBe(STUNTS.length - 1);
  }
});
