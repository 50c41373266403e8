import { describe, expect, test } from 'vitest';
import { byName, expectToSurviveDamage, functionsOf, runOnce, stateOf } from './kernel-runs.ts';

const ARM = 'threadx gcc m4f -O2';
const RISCV = 'threadx gcc rv32 -O2 -DIN_HANDLER';

const STATES = {
  sensor: 'BLOCKED waits for mutex bus_lock, held by storage',
  storage: 'BLOCKED waits for mutex log_lock, held by sensor',
  shell: 'BLOCKED waits for queue ports[0].queue (0 of 8), for at most 7 ticks more',
  producer: 'BLOCKED waits for room in queue ports[1].queue (4 of 4)',
  worker: 'BLOCKED waits for semaphore handle (0)',
  loner: 'BLOCKED waits for semaphore on the stack (0)',
  linker: 'BLOCKED waits for event link_events',
  allocator: 'BLOCKED waits for pool buffers (0 of 2)',
  sleeper: 'BLOCKED sleeps for 100 ticks more',
  parked: 'SUSPENDED',
  quitter: 'INACTIVE',
  heir: 'BLOCKED waits for mutex orphan_lock, held by quitter',
  spinner: 'READY',
  boss: 'RUNNING',
};

describe('ThreadX', () => {
  test.for([
    [ARM, 'threadx'],
    ['threadx gcc m0 -O0', 'threadx-cm0'],
    [RISCV, 'threadx-riscv'],
  ])('gives the state, stack and frames of each thread: %s', ([build, layout], context) => {
    const report = runOnce(context, build).reportWith();
    expect(report.problems).toEqual([]);
    expect(byName(report, stateOf)).toEqual(STATES);
    expect(report.diagnosis.kind).toBe('deadlock');
    report.threads.forEach((thread, priority) => {
      const { name, frames, stackUsed, stackPeak } = thread;
      const last = build === RISCV ? 'crunch' : 'stop';
      const inner = { spinner: 'crunch', boss: last }[name] ?? 'wait';
      expect(functionsOf(frames)).toBe(`${inner} ${name} _tx_thread_shell_entry`);
      expect(thread).toMatchObject({ priority, stackSize: 512, end: { reason: 'entry' } });
      if (name === 'boss') return;
      expect(thread.contextLayout.id).toBe(layout);
      expect(stackPeak).toBeGreaterThanOrEqual(stackUsed);
      expect(stackPeak).toBeLessThan(400);
    });
  });

  test('reads a core file, and RAM without registers', (context) => {
    const { analyse, coreFile, crashOf, ram } = runOnce(context, ARM);
    expect(byName(analyse(coreFile), stateOf)).toEqual(STATES);
    const frames = byName(analyse(crashOf(ram, { registers: [] })), (one) =>
      functionsOf(one.frames),
    );
    // What the kernel last saved of the running thread is stale.
    expect(frames).toMatchObject({ sensor: 'wait sensor _tx_thread_shell_entry', boss: '' });
  });

  test('goes on from a RISC-V interrupt into its thread', (context) => {
    const { crashFrames, crashEnd } = runOnce(context, RISCV).reportWith();
    expect(functionsOf(crashFrames)).toBe(
      'stop on_tick on_switch trap crunch boss _tx_thread_shell_entry',
    );
    expect(crashEnd.reason).toBe('entry');
  });

  test('names the damage to its ring, and finds the threads beyond it', (context) => {
    const { reportWith, typed } = runOnce(context, ARM);
    const blocks = typed.global('threads').elements();
    const field = (i, name) => blocks[i].member(`tx_thread_${name}`).address;

    const cut = reportWith([field(2, 'created_next'), blocks[15].address]);
    expect(byName(cut, stateOf)).toEqual(STATES);
    expect(cut.problems).toEqual([expect.stringMatching(/damaged: the link after shell leads to/)]);
    const skipping = reportWith([field(2, 'created_next'), blocks[5].address]);
    expect(byName(skipping, stateOf)).toEqual(STATES);
    expect(skipping.problems).toEqual([expect.stringMatching(/passes over 2 threads/)]);
    const overwritten = reportWith([field(2, 'id'), 7], [field(3, 'stack_size'), 1 << 30]);
    expect(byName(overwritten, stateOf)).toEqual({
      ...STATES,
      shell: 'CORRUPT',
      producer: 'CORRUPT',
    });
  });

  test.for([ARM, RISCV])('invents no thread after random damage: %s', (build, context) => {
    const run = runOnce(context, build);
    expectToSurviveDamage(run, run.typed.global('threads').elements()[0].type.size);
  });
});
