// The sample deadlock is a real run. The other hangs are its threads, with other states and waits.
import { describe, expect, test } from 'vitest';
import { diagnose } from '../../../../app/crash/analysis/diagnosis.ts';
import { withHang } from '../../../../app/crash/analysis/hang.ts';
import { renderReport } from '../../../../app/crash/analysis/render.ts';
import { placeIn } from '../../../../app/crash/analysis/thread-place.ts';
import { findWaitChains } from '../../../../app/crash/analysis/wait-chains.ts';
import { edgesOf, waitGraphOf } from '../../../../app/crash/analysis/wait-graph.ts';
import { compareCrashes } from '../../../../app/crash/compare/compare.ts';
import { excerptOf } from '../../../../app/crash/formats/printed-lines.ts';
import { crashBody } from '../../../../app/crash/sharing/crash-html.ts';
import { markup } from '../../../../app/crash/sharing/markup.ts';
import { withParts } from '../../../../app/crash/wrappings/with-parts.ts';
import { analyserFor } from '../../../firmware/capture.ts';
import { espDump, PUMP, usualTasks } from '../../../support/esp-dumps.ts';
import { XTENSA } from '../../../support/esp-firmware.ts';
import { readBytes, root } from '../../../support/paths.ts';
import { coresFor } from '../../../support/variables.ts';

const elf = `${root}/resources/samples/crashes/logger.elf`;
const bytes = readBytes(`${root}/resources/samples/crashes/deadlock.core`);
const open = coresFor(elf);
const CYCLE =
  'Deadlock: sensor waits for bus_lock, held by storage, which waits for log_lock, held by sensor.';

/** The finding after `change`, which gets the threads by name and the core. */
function findingAfter(change, base = undefined) {
  const core = open(bytes);
  const named = Object.fromEntries(core.threads.map((one) => [core.threadName(one), one]));
  change(named, core);
  return withHang(core, { ...diagnose(core), ...base });
}

const waitFor = (thread, holder, name, ticksLeft = null) =>
  Object.assign(thread, {
    state: 'BLOCKED',
    waitsOn: {
      kind: 'mutex',
      ticksLeft,
      object: { kind: 'mutex', address: Number(holder.id), name, ownerId: holder.id },
    },
  });
const release = (thread, state) => Object.assign(thread, { state, waitsOn: undefined });
const stopWith = (core, message, running = undefined) => {
  core.reason = { message, format: null, token: null, file: null, module: null };
  if (!running) return;
  core.backtraces.faulting = release(running, 'RUNNING');
  core.backtraces.crash = core.backtraces.threads.get(running);
};

describe('a cycle of waits', () => {
  const { signature } = open(bytes);

  test('tells threads of one name apart by their addresses', () => {
    const { summary } = findingAfter(({ sensor, storage }) => (storage.name = sensor.name));
    const labels = summary.match(/sensor \(0x\w{8}\)/g);
    expect([labels.length, new Set(labels).size]).toEqual([3, 2]);
  });

  test('is the diagnosis, with the line where each thread waits', () => {
    const { diagnosis, threads } = analyserFor(elf)(bytes);
    expect(diagnosis).toMatchObject({ kind: 'deadlock', summary: CYCLE, frame: null });
    expect(diagnosis.evidence.slice(0, 3)).toEqual([
      'sensor waits for bus_lock in read_sensor (main.c:9).',
      'storage waits for log_lock in log_page (main.c:20).',
      'Blocked behind the cycle: radio.',
    ]);
    const hung = diagnosis.hang.threads.map((index) => threads[index]);
    expect(hung.map(({ frames, place }) => frames[place.frame].line)).toEqual([9, 20]);
    expect(new Set(threads.filter(({ deadlocked }) => deadlocked))).toEqual(new Set(hung));
  });

  test('has one group in any order, with any thread running, and with no registers', () => {
    const ram = open(bytes)
      .memory.ranges.filter(({ address }) => address >= 0x20000000)
      .map(({ address, bytes }) => ({ address, bytes }));
    expect(open(withParts({ registers: [], ram })).signature).toEqual(signature);
    for (const finding of [
      findingAfter((_, core) => core.threads.reverse()),
      findingAfter(({ keypad }, core) => stopWith(core, 'Watchdog', keypad), { kind: 'assert' }),
    ])
      expect([finding.summary, finding.hang.signature]).toEqual([CYCLE, signature]);
    const elsewhere = findingAfter(({ storage, radio, sensor }) => {
      waitFor(storage, radio, 'air_lock');
      waitFor(radio, sensor, 'log_lock');
    });
    expect(elsewhere.summary).toMatch(
      /^Deadlock: radio waits.*sensor, which.*storage, which.*radio\.$/,
    );
    expect(elsewhere.hang.signature.key).not.toBe(signature.key);
  });

  test('may be of one thread, beside another cycle', () => {
    const { summary, evidence } = findingAfter(({ keypad }) => waitFor(keypad, keypad, 'key_lock'));
    expect(summary).toBe('Deadlock: keypad waits for key_lock, which it holds itself.');
    expect(evidence).toContain(`Also: ${CYCLE}`);
  });

  test.each([
    ['assert', 'Giving up', null, 'deadlock'],
    ['assert', 'Giving up', 40, 'assert'],
    ['assert', 'Task watchdog', 40, 'deadlock'],
    ['assert', 'Check failed: level < 3', null, 'assert'],
    ['assert', 'Check failed: heartbeat != last', null, 'deadlock'],
    ['null-pointer', 'Bus fault', null, 'null-pointer'],
    ['stack-overflow', 'Watchdog', null, 'stack-overflow'],
  ])('beside %s "%s", with a limit of %s ticks, gives %s', (kind, message, ticks, wanted) => {
    const finding = findingAfter(
      ({ keypad, storage }, core) => {
        stopWith(core, message, keypad);
        storage.waitsOn.ticksLeft = ticks;
      },
      { kind },
    );
    expect(finding.kind).toBe(wanted);
    const said = [finding.summary, ...finding.evidence].join('\n');
    expect(said).toContain(ticks ? 'Deadlock, until a wait times out' : CYCLE);
  });

  test('is found among any waits', () => {
    let seed = 1;
    const random = (below) => (seed = (seed * 48271) % 0x7fffffff) % below;
    for (let round = 0; round < 200; round++) {
      const threads = Array.from({ length: 1 + random(12) }, (_, i) => ({ id: BigInt(i) }));
      for (const one of threads) if (random(4)) waitFor(one, { id: BigInt(random(14)) }, null);
      const { cycles, holderOf } = findWaitChains(threads);
      const returns = (first) => {
        let next = first;
        return threads.some(() => (next &&= holderOf(next)) === first);
      };
      expect(cycles.flat().sort((a, b) => Number(a.id - b.id))).toEqual(threads.filter(returns));
    }
  });
});

test('a holder that is suspended or has ended is named, unless its list is damaged', () => {
  const gone = (problems) => (named, core) => {
    core.threads = core.threads.filter((one) => one !== named.storage);
    core.kernel.problems = problems;
  };
  const [suspended, ended, freed] = [
    ({ storage }) => release(storage, 'SUSPENDED'),
    ({ storage }) => release(storage, 'INACTIVE'),
    gone([]),
  ].map((change) => findingAfter(change));
  expect([suspended, ended, freed].map(({ kind, summary }) => `${kind}: ${summary}`)).toEqual([
    'hang: sensor waits for bus_lock, held by storage, which is suspended.',
    'hang: sensor waits for bus_lock, held by storage, which has ended.',
    'hang: sensor waits for bus_lock, held by a thread that has ended.',
  ]);
  expect(freed.hang.signature).toEqual(ended.hang.signature);
  expect(freed.evidence).toContain('Blocked behind sensor: radio.');
  expect(findingAfter(gone(['A list is damaged.'])).kind).toBe('no-fault');
});

describe('a watchdog', () => {
  test('names the thread that was spinning, and those that it starves', () => {
    const { summary, evidence } = findingAfter(({ storage, keypad, IDLE }, core) => {
      stopWith(core, 'IWDG expired', storage);
      [keypad, IDLE].forEach((one) => release(one, 'READY'));
    });
    expect(summary).toBe('The watchdog fired while storage was spinning in log_page (main.c:20).');
    expect(evidence).toContain('Ready, but starved by it: keypad.');
    expect(evidence).toContain('Blocked behind storage: sensor and radio.');
  });

  test('never blames the idle thread', () => {
    const finding = findingAfter(({ storage }, core) => {
      stopWith(core, 'Watchdog');
      release(storage, 'BLOCKED');
    });
    expect(finding).toMatchObject({ site: undefined, frame: null, hang: { kind: 'idle' } });
  });

  test('of ESP-IDF is one bug in its text and in its dump', () => {
    const read = coresFor(XTENSA.elf);
    const panic = 'Task watchdog got triggered.\n - IDLE1 (CPU 1)';
    const dump = read(espDump(XTENSA, usualTasks(XTENSA, PUMP, {}), { panic }).bytes);
    const trace = dump.backtraces.crash.frames.map(
      ({ pc }, i) => `0x${(i ? pc - 3 : pc).toString(16)}:0x3ffb10${i}0`,
    );
    const textOf = (...lines) => read(excerptOf([...lines, `Backtrace: ${trace.join(' ')}`]));
    const said = [
      'Task watchdog got triggered.',
      'CPU 0: IDLE0',
      'CPU 1: pump',
      'Print CPU 1 backtrace',
    ];
    const text = textOf(...said.map((line) => `E (9) task_wdt: ${line}`));
    expect(text.finding.summary).toBe('The watchdog fired while pump was spinning in read_sensor.');
    expect(text.signature).toEqual(dump.signature);
    // This text names no task.
    const nameless = textOf(
      "Guru Meditation Error: Core  1 panic'ed (Interrupt wdt timeout on CPU1).",
    );
    expect(nameless.signature.key).toBe(dump.signature.alias.key);
  });
});

test.each([
  'vPortYield xQueueSemaphoreTake xQueueTakeMutexRecursive osMutexAcquire > vTaskSensor',
  'xQueueReceive > prvQueueReceiveTask prvTaskExitError',
  '_tx_thread_system_suspend _tx_mutex_get _txe_mutex_get os_mutex_take > tx_thread _tx_thread_shell_entry',
  'arch_swap z_pend_curr z_impl_k_mutex_lock k_mutex_lock > lock_bus main z_thread_entry',
  'xQueueSemaphoreTake app::Mutex::lock std::lock_guard<app::Mutex>::lock_guard > Bus::lock run',
  'xQueueSemaphoreTake rtos::ScopedLock<Mutex>::ScopedLock > flush',
  'xQueueSemaphoreTake __retarget_lock_acquire_recursive _vfprintf_r printf > report',
])('the place of a wait is marked in: %s', (calls) => {
  const names = calls.split(' ').filter((name) => name !== '>');
  const core = {
    symbolize: (frames) => frames.map(({ pc }) => ({ function: names[pc], file: null })),
  };
  const frames = names.map((_, pc) => ({ pc, isCaller: true }));
  expect(placeIn(core, { frames }).frame).toBe(calls.split(' ').indexOf('>'));
});

describe('the picture of a deadlock', () => {
  const report = analyserFor(elf)(bytes);
  const namesIn = (one, { rows }) => rows.map((index) => one.threads[index].name);

  test('has the cycle first, and with many threads only what is shared', () => {
    const graph = waitGraphOf(report);
    expect(namesIn(report, graph).slice(0, 3)).toEqual(['sensor', 'storage', 'radio']);
    expect(graph.rows).toHaveLength(5);
    expect(edgesOf(graph, 30, 80).filter(({ isInCycle }) => isInCycle)).toHaveLength(4);
    const keypad = report.threads.find(({ name }) => name === 'keypad');
    const more = Array.from({ length: 54 }, (_, i) => ({
      ...keypad,
      id: `${i}`,
      waitsOn: { ...keypad.waitsOn, address: `${i}` },
    }));
    const crowded = waitGraphOf({ ...report, threads: [...report.threads, ...more] });
    expect([crowded.rows, crowded.omitted]).toEqual([graph.rows.slice(0, 3), 56]);
  });

  test('comes before the idle task in text and in a page, and queues show their fill', () => {
    const page = markup`${crashBody({ report }, 2)}`.source;
    for (const shown of [renderReport(report, 'text'), renderReport(report, 'markdown'), page]) {
      expect(shown).toMatch(/cycle(\]|<)[^]*read_sensor[^]*log_page[^]*Backtrace[^]*idle_task/);
      expect(shown).toContain('8 of 8, full');
    }
    const { sections } = compareCrashes(report, report);
    const row = (id, name) =>
      sections.find((one) => one.id === id).rows.find((one) => one.name === name).left.text;
    expect(row('threads', 'sensor')).toMatch(
      /^deadlocked; waits for mutex bus_lock, held by storage; priority 3/,
    );
    expect(row('objects', 'key_presses')).toBe('queue, 0 of 4');
  });
});
