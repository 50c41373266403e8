// A thread can be stopped at any instruction, so the unwinder is checked at every one.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { hex } from '../../app/base/address.ts';
import { unwind } from '../../app/crash/unwind/unwinder.ts';
import { readBytes } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { buildFirmware, parseBuild, programsFor, withoutSections } from './build.ts';
import { openFirmware } from './capture.ts';
import { recordSteps } from './stepper.ts';
import { CrashMemory } from '../../app/crash/model/memory.ts';

const LONG_STACK_BYTES = 8192;

function symbolsOf(elf) {
  const lines = execFileSync('llvm-nm', [elf], { encoding: 'utf8' }).trim().split('\n');
  const fields = lines.map((line) => line.split(' '));
  return Object.fromEntries(fields.map(([address, , name]) => [name, parseInt(address, 16)]));
}

test.for([
  'steps gcc m0 -O0',
  'steps gcc m0 -Os',
  'steps gcc m3 -Os -funwind-tables',
  'steps gcc m4f -O2',
  'steps gcc rv32 -Os -msave-restore',
  'steps clang m3 -O0 -funwind-tables',
  'steps clang m4f -O2 -fomit-frame-pointer',
  'steps clang m4f -Oz',
  'steps clang rv32 -Os',
])('%s', async (build, context) => {
  needPrograms(context, ...programsFor(build));
  const folder = scratch();
  const elf = buildFirmware(folder, build);
  const { main, finished, long_stack: stackEnd } = symbolsOf(elf);
  const stackStart = stackEnd + LONG_STACK_BYTES;
  const steps = await recordSteps(parseBuild(build).cpu, elf, { main, finished, stackStart });
  expect(steps.length).toBeGreaterThan(500);

  for (const removed of [[], ['.debug_frame', '.eh_frame']]) {
    const program = openFirmware(readBytes(withoutSections(folder, elf, removed))).program();
    const wrong = steps.filter(({ pc, sp, registers, stack, calls }) => {
      const memory = new CrashMemory([{ kind: 'stack', address: sp, bytes: stack }], null);
      const first = { pc, isCaller: false, foundBy: 'registers', registers } as const;
      const { frames, end } = unwind(program, memory, first, { start: stackStart });
      // The last frame is the one that called main. A switch helper returns to a case, not its call.
      const callers = frames.slice(1, -1).map((frame, i) => (frame.isCaller ? frame.pc : calls[i]));
      return end.reason !== 'entry' || callers.join() !== calls.join();
    });
    expect([...new Set(wrong.map(({ pc }) => hex(pc)))], `without [${removed}]`).toEqual([]);
  }
});
