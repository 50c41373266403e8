import { expect, test } from 'vitest';
import { needPrograms, scratch } from '../support/run.ts';
import { buildFirmware, programsFor } from './build.ts';
import { analyserFor, backtracesOf, captureCrashes, snapshotOf, tailCallsOf } from './capture.ts';

/** A chain, two ways, two ways with shared ends, a pointer on the way, a dead end and a loop. */
const EXPECTED = ['third second first', '', 'third before_fork', '', 'third one_way', 'ping'];

test.for(['-gdwarf-5', '-gdwarf-4'])("infers GDB's tail calls from %s", (flag, context) => {
  const build = `tailCalls gcc m3 -O2 ${flag}`;
  needPrograms(context, ...programsFor(build));
  const elf = buildFirmware(scratch(), build);
  const analyse = analyserFor(elf);
  const inputs = EXPECTED.map((_, i) => [i + 1, 0]);
  captureCrashes(elf, build, inputs).forEach((capture, i) => {
    const report = analyse(snapshotOf(capture));
    const names = report.crashFrames[0].tailCalls.map((call) => call.function);
    expect(names.join(' ')).toBe(EXPECTED[i]);
    // GDB shows one turn of the loop, although nothing says how often it ran.
    if (names[0] !== 'ping') expect(tailCallsOf(report)).toEqual(tailCallsOf(capture));
    expect(backtracesOf(report)).toEqual(backtracesOf(capture));
    expect(report.signature.title).toBe('Bad memory access in copy_out');
  });
});
