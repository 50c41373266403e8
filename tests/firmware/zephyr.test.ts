import { describe, expect, test } from 'vitest';
import { byName, expectToSurviveDamage, functionsOf, runOnce, stateOf } from './kernel-runs.ts';

const ARM = 'zephyr gcc m4f -O2';
const BARE = 'zephyr gcc m33 -O0 -DBARE -DTREES -DV3';
const RISCV = 'zephyr gcc rv32 -O2 -DIN_HANDLER -DV3';

const STATES = {
  sensor: 'BLOCKED waits for mutex bus_lock, held by storage',
  storage: 'BLOCKED waits for mutex log_lock, held by sensor',
  shell: 'BLOCKED waits for queue commands (0 of 8), for at most 7 ticks more',
  producer: 'BLOCKED waits for room in queue readings (4 of 4)',
  'ports[1].thread': 'BLOCKED waits for semaphore ports[1].done (0 of 2)',
  net: 'BLOCKED waits for queue packets (0)',
  linker: 'BLOCKED waits for event link_events',
  poller: 'BLOCKED waits for an event',
  joiner: 'BLOCKED waits for thread net',
  sleeper: 'BLOCKED sleeps for 100 ticks more',
  parked: 'SUSPENDED',
  quitter: 'INACTIVE',
  heir: 'BLOCKED waits for mutex orphan_lock, held by quitter',
  spinner: 'READY',
  main: 'RUNNING',
};

const wordsOf = (...words) => Buffer.from(Uint32Array.from(words).buffer);

/** A RISC-V coredump with these blocks, and with the memory of these threads and their stacks. */
function coredump({ typed }, threads, ...blocks) {
  const parts = threads.flatMap((thread) => [
    [thread.address, thread.type.size],
    ['start', 'size'].map((name) => thread.member(`stack_info.${name}`).number()),
  ]);
  const memory = parts.flatMap(([start, size]) => [
    Buffer.from('M\x01\0'),
    wordsOf(start, start + size),
    typed.memory.read(start, size),
  ]);
  const header = Buffer.from('ZE\x02\0\x04\0\x05\0\0\0\0\0');
  return new Uint8Array(Buffer.concat([header, ...blocks, ...memory]));
}

const blockOf = (kind, bytes) =>
  Buffer.concat([Buffer.from(kind), wordsOf(1 + (bytes.length << 16)), bytes]);

function listedThreads({ typed }) {
  const threads = [typed.global('_kernel').member('threads').target()];
  for (let next; (next = threads.at(-1).member('next_thread').target());) threads.push(next);
  return threads;
}

describe('Zephyr', () => {
  test.for([ARM, BARE, RISCV])(
    'gives the state, stack and frames of each thread: %s',
    (build, context) => {
      const report = runOnce(context, build).reportWith();
      expect(report.problems).toEqual([]);
      expect(byName(report, stateOf)).toEqual(STATES);
      expect(report.diagnosis.kind).toBe('deadlock');
      expect(byName(report, ({ priority }) => priority)).toMatchObject({ sensor: -1, main: 13 });
      for (const { name, frames, end, stackSize, stackPeak } of report.threads) {
        const main = `${build === RISCV ? 'crunch' : 'stop'} boss`;
        const own = { spinner: 'crunch spinner', main, 'ports[1].thread': 'wait worker' }[name];
        expect(functionsOf(frames)).toBe(`${own ?? `wait ${name}`} z_thread_entry`);
        expect(end.reason).toBe('entry');
        if (name !== 'main') expect(stackSize).toBe(512);
        expect(stackPeak > 0 && stackPeak < 400).toBe(build !== BARE);
      }
    },
  );

  test('goes on from a RISC-V interrupt into its thread', (context) => {
    const { crashFrames, crashEnd } = runOnce(context, RISCV).reportWith();
    expect(functionsOf(crashFrames)).toBe('stop on_tick on_switch trap crunch boss z_thread_entry');
    expect(crashEnd.reason).toBe('entry');
  });

  test('takes no pointer in the interrupt stack for an overflow of the stack above it', (context) => {
    const { reportWith, typed } = runOnce(context, RISCV);
    const [start, size] = ['start', 'size'].map((name) =>
      typed.global('z_main_thread').member(`stack_info.${name}`),
    );
    const low = typed.symbol('irq_stack').value + 512;
    const report = reportWith([start.address, low], [size.address, 512]);
    expect(report.diagnosis.kind).toBe('deadlock');
    expect(functionsOf(report.crashFrames)).toMatch(/^stop on_tick on_switch trap crunch/);
  });

  test('finds every thread of a coredump by its copy of _kernel', (context) => {
    const run = runOnce(context, RISCV);
    const kernel = run.typed.global('_kernel');
    const copy = blockOf('T', run.typed.memory.read(kernel.address, kernel.type.size));
    const report = run.analyse(coredump(run, listedThreads(run), copy));
    expect(report.problems).toEqual([]);
    expect(report.threads).toHaveLength(14);
    // The mutexes and queues are not in the dump, but the ELF still names them.
    expect(byName(report, stateOf)).toMatchObject({
      sensor: 'BLOCKED waits for mutex bus_lock',
      sleeper: STATES.sleeper,
    });
    const sensor = report.threads.find(({ name }) => name === 'sensor');
    expect(functionsOf(sensor.frames)).toBe('wait sensor z_thread_entry');

    const alone = run.analyse(coredump(run, [run.typed.global('z_main_thread')], copy));
    expect(alone.problems).toEqual([]);
    expect(alone.threads).toMatchObject([{ name: 'main', state: 'RUNNING', stackSize: 512 }]);
  });

  test("finds the stack pointer that RISC-V's first dumps lack", (context) => {
    const run = runOnce(context, RISCV);
    const at = run.typed.memory.word(run.typed.symbol('irq_stack').value + 496);
    const frame = run.typed.struct('__esf', at);
    const names = 'ra tp t0 t1 t2 a0 a1 a2 a3 a4 a5 a6 a7 t3 t4 t5 t6 mepc'.split(' ');
    const values = names.map((name) => frame.member(name)?.number() ?? 0);
    const crashFramesWith = (words) =>
      run.analyse(
        coredump(run, [run.typed.global('z_main_thread')], blockOf('A', wordsOf(...words))),
      ).crashFrames;
    expect(functionsOf(crashFramesWith(values))).toBe('crunch boss z_thread_entry');
    expect(functionsOf(crashFramesWith(values.with(5, values[5] ^ 1)))).toBe('crunch');
  });

  test('names the damage to its list, and finds the threads beyond it', (context) => {
    const run = runOnce(context, ARM);
    const threads = listedThreads(run);
    const link = threads[2].member('next_thread').address;
    for (const [to, problem] of [
      [run.typed.symbol('never_started').value, /damaged: the link after shell leads to/],
      [threads[0].address, /the link after shell loops back to sensor/],
      [0, /passes over 11 threads/],
    ]) {
      const report = run.reportWith([link, to]);
      expect(byName(report, stateOf)).toEqual(STATES);
      expect(report.problems).toEqual([expect.stringMatching(problem)]);
    }
    const overwritten = run.reportWith([threads[2].member('join_queue').address, 7]);
    expect(byName(overwritten, stateOf)).toEqual({ ...STATES, shell: 'CORRUPT' });
  });

  test.for([ARM, BARE, RISCV])('invents no thread after random damage: %s', (build, context) => {
    const run = runOnce(context, build);
    expectToSurviveDamage(run, run.typed.global('z_main_thread').type.size);
  });
});
