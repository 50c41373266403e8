// What the tests of the stand-ins for ThreadX and Zephyr share: runs, damage to their RAM, and checks.
import { existsSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { waitText } from '../../app/crash/analysis/wait-text.ts';
import { TypedMemory } from '../../app/crash/kernels/typed-memory.ts';
import { coresOf } from '../support/cores.ts';
import { readBytes } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { programsFor } from './build.ts';
import { analyserFor } from './capture.ts';
import { runKernel } from './freertos.ts';

const runs = new Map();

/** Each build runs once, however many tests ask for it. */
export function runOnce(context, build) {
  needPrograms(context, ...programsFor(build));
  if (!runs.has(build)) {
    const run = runKernel(scratch(), build, 16 << 10);
    const analyse = analyserFor(run.elf);
    const [{ firmware, memory }] = coresOf(run.crashOf(), [run.elf]);
    /** The report on the RAM with these words, each given as its address and its value. */
    const reportWith = (...words) => {
      const ram = Buffer.from(run.ram);
      for (const [address, value] of words) ram.writeUInt32LE(value, address - run.ramBase);
      return analyse(run.crashOf(new Uint8Array(ram)));
    };
    runs.set(build, {
      ...run,
      coreFile: existsSync(run.core) && readBytes(run.core),
      analyse,
      reportWith,
      typed: new TypedMemory(firmware, memory),
    });
  }
  return runs.get(build);
}

export const functionsOf = (frames) => frames.map((frame) => frame.function).join(' ');

export const byName = ({ threads }, describe) =>
  Object.fromEntries(threads.map((thread) => [thread.name, describe(thread)]));

export const stateOf = ({ state, waitsOn }) => (waitsOn ? `${state} ${waitText(waitsOn)}` : state);

/** Overwrites words of the control blocks at random. Threads that were not hit must all be found. */
export function expectToSurviveDamage(run, blockBytes) {
  const sound = run.reportWith().threads.filter(({ state }) => state !== 'INACTIVE');
  const ids = run.reportWith().threads.map(({ id }) => Number(id));
  const inBlock = fc
    .tuple(fc.constantFrom(...ids), fc.nat(blockBytes / 4 - 1))
    .map(([id, word]) => id + 4 * word);
  const inRam = fc.nat(run.ram.length / 4 - 1).map((word) => run.ramBase + 4 * word);
  const value = fc.oneof(fc.constantFrom(0, ...ids), inBlock, inRam, fc.nat(0xffffffff));
  const damage = fc.array(fc.tuple(inBlock, value), { minLength: 4, maxLength: 40 });
  const isHit = (id, words) => words.some(([at]) => at >= id && at < id + blockBytes);
  fc.assert(
    fc.property(damage, (words) => {
      const { threads, problems } = run.reportWith(...words);
      const found = threads.filter(({ state }) => state !== 'CORRUPT');
      expect(ids).toEqual(expect.arrayContaining(found.map(({ id }) => Number(id))));
      for (const { id, name, frames } of sound) {
        const same = found.find((thread) => thread.id === id);
        if (isHit(Number(id), words)) continue;
        // Only the loss of both its neighbours can hide a thread, and then the report says so.
        const isCutOff = [-blockBytes, blockBytes].every((step) => isHit(Number(id) + step, words));
        if (same || !isCutOff) expect(same).toMatchObject({ name, frames });
        else expect(problems).not.toEqual([]);
      }
    }),
    { numRuns: 25 },
  );
}
