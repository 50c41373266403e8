// FreeRTOS's tasks, found in the RAM of a stand-in kernel that has its names and shapes.
import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { renderReport } from '../../app/crash/analysis/render.ts';
import { registerExcerpt } from '../../app/crash/wrappings/with-parts.ts';
import { readBytes, findProgram, temporaryFolder } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { encodeSnapshot } from '../support/snapshots.ts';
import { programsFor } from './build.ts';
import { analyserFor } from './capture.ts';
import { runKernel } from './freertos.ts';

const TAKING = 'switch_task block_on take taker';
/** By name: the state, the priority, the wait and the functions. */
const TASKS = {
  storage: ['SUSPENDED', 3, null, 'switch_task block_on storage'],
  sensor: [
    'BLOCKED',
    2,
    { kind: 'mutex', name: 'log_lock', owner: 'storage', ticksLeft: null },
    'switch_task block_on take sensor',
  ],
  reader: [
    'BLOCKED',
    2,
    { kind: 'queue', name: 'events', count: 0, capacity: 4, owner: null },
    TAKING,
  ],
  port: ['BLOCKED', 2, { kind: 'semaphore', name: 'ports[1].ready', capacity: 1 }, TAKING],
  modem: ['BLOCKED', 2, { kind: 'semaphore', name: 'radio->done' }, TAKING],
  shell: ['BLOCKED', 2, { kind: 'queue', name: 'commands' }, TAKING],
  fixed: ['BLOCKED', 2, { kind: 'semaphore', name: 'slots', capacity: 5 }, TAKING],
  writer: [
    'BLOCKED',
    2,
    { name: 'outbox', count: 3, sending: true, ticksLeft: 500 },
    'switch_task block_on give writer',
  ],
  notified: [
    'BLOCKED',
    2,
    { kind: 'notification', address: null },
    'switch_task block_on wait_for_notification notified',
  ],
  flagged: [
    'BLOCKED',
    2,
    { kind: 'event', name: 'flags' },
    'switch_task block_on wait_for_bits flagged',
  ],
  streamer: [
    'BLOCKED',
    2,
    { kind: 'queue', name: 'uart_rx', count: 0, capacity: 32 },
    'switch_task block_on wait_for_notification read_stream streamer',
  ],
  sleeper: ['BLOCKED', 2, { kind: 'delay', ticksLeft: 30 }, 'switch_task block_on sleeper'],
  ended: ['INACTIVE', 2, null, 'switch_task end_task ended'],
  unstarted: ['READY', 0, null, 'sleeper'],
  last: ['RUNNING', 1, null, 'stop last'],
};

const functionsOf = (frames) => frames.map((frame) => frame.function).join(' ');
const byName = (report) => Object.fromEntries(report.threads.map((one) => [one.name, one]));

function expectTasks(report, tasks = TASKS) {
  expect(report.kernel).toMatchObject({ name: 'FreeRTOS', problems: [] });
  expect(report.threads.map(({ name }) => name).sort()).toEqual(Object.keys(tasks).sort());
  for (const { name, state, priority, waitsOn, frames, end, stackSize } of report.threads) {
    expect([state, priority, waitsOn, functionsOf(frames)], name).toMatchObject(tasks[name]);
    expect(end.reason, name).toBe(frames.length > 0 ? 'entry' : 'no-context');
    expect(stackSize, name).toBe(name === 'fixed' ? 384 : 512);
  }
}

function run(context, build) {
  needPrograms(context, ...programsFor(build));
  const device = runKernel(scratch(), build);
  return { ...device, analyse: analyserFor(device.elf) };
}

test.for([
  ['freertos gcc m4f -O0 -DOLD -DFULL', 'freertos-cm4f'],
  ['freertos gcc m3 -Os -flto -DNO_FILL', 'freertos-cm3'],
  ['freertos gcc m3 -O2 -DMPU -x c++', undefined],
])('%s', ([build, layout], context) => {
  const { analyse, crashOf, core } = run(context, build);
  const crashes = existsSync(core) ? [crashOf(), readBytes(core)] : [crashOf()];
  for (const report of crashes.map(analyse)) {
    expectTasks(report);
    const { sensor } = byName(report);
    expect(sensor.contextLayout?.id).toBe(layout);
    if (build.includes('NO_FILL')) expect(sensor.stackPeak).toBeNull();
    else expect(sensor.stackPeak).toBeGreaterThanOrEqual(sensor.stackUsed);
  }
});

test("another core's task has no frames, since its saved registers are stale", (context) => {
  const { analyse, crashOf } = run(context, 'freertos gcc m3 -O2 -DSMP');
  const report = analyse(crashOf());
  expectTasks(report, { ...TASKS, unstarted: ['RUNNING', 0, null, ''] });
  expect(report.activeThread).toBe('last');
});

test('a fault on RISC-V is unwound from what the trap handler saved', (context) => {
  const { analyse, crashOf } = run(context, 'freertos gcc rv32 -Os -DENDING=crash()');
  const report = analyse(crashOf());
  expectTasks(report, { ...TASKS, last: ['RUNNING', 1, null, 'crash last'] });
  expect(functionsOf(report.crashFrames)).toBe('crash last');
  expect(byName(report).sensor.contextLayout.id).toBe('freertos-riscv-10.5');
});

test('without psp or any register, the running task has only guesses', (context) => {
  const { analyse, crashOf, core, ram } = run(context, 'freertos gcc m3 -O2 -DENDING=crash()');
  for (const report of [analyse(readBytes(core)), analyse(crashOf(ram, { registers: [] }))]) {
    expectTasks(report, { ...TASKS, last: ['RUNNING', 1, null, ''] });
    expect(report.crashFrames).toEqual([]);
    expect(functionsOf(report.crashStackScan)).toBe('crash last');
  }
});

const BUILD = 'freertos gcc m3 -O2';
const canRun = !process.env.SNOUT_TEST_QUICK && programsFor(BUILD).every((one) => findProgram(one));

describe.runIf(canRun)('one run', () => {
  const [NEXT, PREVIOUS, BLOCK_BYTES] = [8, 12, 68];
  let folder, device, analyse, whole;
  beforeAll(() => {
    folder = temporaryFolder();
    device = runKernel(folder.path, BUILD);
    analyse = analyserFor(device.elf);
    whole = analyse(device.crashOf());
  });
  afterAll(() => folder.remove());

  const blockOf = (name) => Number(byName(whole)[name].id);
  function damaged(writes) {
    const ram = Buffer.from(device.ram);
    for (const [address, word] of writes) ram.writeUInt32LE(word, address - device.ramBase);
    return analyse(device.crashOf(ram));
  }
  const wipe = (name, from = 0) =>
    Array.from({ length: (BLOCK_BYTES - from) / 4 }, (_, i) => [
      blockOf(name) + from + 4 * i,
      0xdeadbee0,
    ]);

  test('gives every task, and the text says what each waits on', () => {
    expectTasks(whole);
    expect(whole.kernel.objects).toContainEqual(
      expect.objectContaining({ name: 'spare', count: 5 }),
    );
    const text = renderReport(whole, 'text');
    expect(text).toContain('waits for mutex log_lock, held by storage; priority 2');
    expect(text).toContain('waits for room in queue outbox (3 of 3), for at most 500 ticks more');
  });

  test.for([
    [
      'loops',
      () => [[blockOf('port') + NEXT, blockOf('sensor') + 4]],
      'the link after task "port" loops back to task "sensor"',
    ],
    [
      'is cut at both ends',
      () => [
        [blockOf('sensor') + NEXT, 4],
        [blockOf('flagged') + PREVIOUS, 0],
      ],
      'the link after task "sensor" leads to 0x00000004',
    ],
    [
      'skips tasks',
      () => [[blockOf('sensor') + NEXT, blockOf('shell') + 4]],
      'it counts 10 tasks and links 7',
    ],
  ])('a list that %s loses no task', ([, writes, problem]) => {
    const report = damaged(writes());
    expect(report.threads).toEqual(whole.threads);
    expect(report.problems).toEqual([expect.stringContaining(problem)]);
    expect(report.problems[0]).toContain('xSuspendedTaskList');
  });

  test("the running task's overflow shows by its stack pointer, or by the loss of its fill", () => {
    const limit = Number(byName(whole).last.stackEnd);
    const filled = damaged(Array.from({ length: 100 }, (_, i) => [limit + 4 * i, i]));
    expect(filled.diagnosis.summary).toBe('Thread "last" overflowed its 512-byte stack.');
    const printed = readFileSync(device.registersPath, 'utf8').replace(
      /^sp .*/m,
      `sp 0x${(limit - 24).toString(16)}`,
    );
    const past = analyse(
      device.crashOf(device.ram, { registers: [registerExcerpt(Buffer.from(printed))] }),
    );
    expect(past.diagnosis.summary).toBe('Thread "last" overflowed its 512-byte stack by 24 bytes.');
  });

  test('an overwritten control block is called corrupt, and half of one keeps its frames', () => {
    const report = damaged([...wipe('modem'), ...wipe('reader', 44)]);
    expect(report.threads.at(-1)).toMatchObject({
      id: byName(whole).modem.id,
      state: 'CORRUPT',
      stackSize: null,
    });
    const half = report.threads.find(({ id }) => id === byName(whole).reader.id);
    expect(half).toMatchObject({ name: null, priority: null, stackSize: null, state: 'BLOCKED' });
    expect(half.damage).toContain('name, priority and stack bounds');
    expect(functionsOf(half.frames)).toBe(TAKING);
    expect(report.threads).toHaveLength(whole.threads.length);
  });

  test('no damage to the lists and control blocks invents a task, or loses an intact one', () => {
    const blocks = whole.threads.map(({ id }) => Number(id));
    const inRam = fc.nat(device.ram.length / 4 - 1).map((i) => device.ramBase + 4 * i);
    const inBlock = fc
      .tuple(fc.constantFrom(...blocks), fc.nat(BLOCK_BYTES / 4 - 1))
      .map(([block, i]) => block + 4 * i);
    // The kernel's variables are all that lies outside the heap.
    const lowest = Math.min(
      ...whole.threads
        .filter(({ name }) => name !== 'fixed')
        .map(({ stackEnd }) => Number(stackEnd)),
    );
    const outsideHeap = inRam
      .map((at) => at % 2048)
      .map((at) => [device.ramBase + at, lowest + 18_000 + at])
      .chain((both) => fc.constantFrom(...both));
    const word = fc.oneof(fc.constant(0), fc.nat(0xffffffff), inRam, inBlock);
    const smear = fc.tuple(
      fc.oneof(inBlock, inBlock, outsideHeap),
      fc.array(word, { minLength: 1, maxLength: 20 }),
    );
    fc.assert(
      fc.property(fc.noBias(fc.array(smear, { minLength: 1, maxLength: 4 })), (smears) => {
        const writes = smears.flatMap(([at, words]) => words.map((one, i) => [at + 4 * i, one]));
        const { threads } = damaged(writes);
        const ids = threads.map(({ id }) => Number(id));
        expect(new Set(ids).size).toBe(ids.length);
        expect(blocks).toEqual(expect.arrayContaining(ids));
        for (const { stackSize } of threads) expect(stackSize ?? 0).toBeLessThan(device.ram.length);
        for (const { id, name } of whole.threads)
          if (writes.every(([at]) => at < Number(id) || at >= Number(id) + BLOCK_BYTES))
            expect(threads.find((one) => one.id === id)?.name).toBe(name);
      }),
      { numRuns: 60 },
    );
  });

  test("a snapshot's own threads are completed, and not doubled", () => {
    const { sensor, notified, reader, sleeper } = byName(whole);
    const threads = [
      { name: 'sensor (renamed)', id: Number(sensor.id), cpuUsageHundredths: 250 },
      { name: 'notified', state: 4 },
      { stackPointer: Number(reader.stackPointer) },
      { name: 'not a task', state: 3 },
      { id: Number(sleeper.id), stackStartPointer: 0x60000000, stackEndPointer: 0x20000000 },
    ];
    const memoryRegions = [{ address: device.ramBase, data: device.ram }];
    const report = analyse(encodeSnapshot({ metadata: { cpuArch: 2 }, threads, memoryRegions }));
    expect(report.threads).toHaveLength(whole.threads.length + 1);
    expect(report.threads.slice(0, 5)).toMatchObject([
      { ...sensor, name: 'sensor (renamed)', cpuPercent: 2.5 },
      notified,
      reader,
      { name: 'not a task', state: 'READY' },
      sleeper,
    ]);
  });
});
