// The samples of a deadlock and a heap overrun, with their RAM changed.
import { describe, expect, test } from 'vitest';
import { diagnose } from '../../../../app/crash/analysis/diagnosis.ts';
import { withHeapVerdict } from '../../../../app/crash/analysis/heap-verdict.ts';
import { heapsOf } from '../../../../app/crash/heap/find-heaps.ts';
import { TypedMemory } from '../../../../app/crash/kernels/typed-memory.ts';
import { kernelSample } from '../../../support/kernel-samples.ts';

const fill = (from, to, valueAt) =>
  Array.from({ length: (to - from) / 4 }, (_, i) => [from + 4 * i, valueAt(from + 4 * i)]);

describe('a heap', () => {
  const { core: sample, open, withWords } = kernelSample('heap-overrun', 'gateway');
  const [client, history] = heapsOf(sample)[0].blocks.slice(3);
  const mended = [
    [client.address, 0],
    [client.address + 4, 2 ** 31 + client.size],
  ];
  const changed = (core, parts) => Object.assign(Object.create(core), parts);
  const findingOf = (core) => withHeapVerdict(core, diagnose(core));

  /** The block `history` is a thread's stack, which has no fill. */
  function withStack(name, writes) {
    const core = open(withWords([...mended, ...writes]));
    const stack = { stackLimit: history.data, stackStart: history.address + history.size };
    return changed(core, { threads: [{ name: Buffer.from(name), state: 'BLOCKED', ...stack }] });
  }

  test('with frames over the header of a stack shows an overflow of that stack', () => {
    const returnAddress = sample.backtraces.crash.frames[2].pc | 1;
    const frames = fill(history.address, history.data + 64, () => returnAddress);
    expect(findingOf(withStack('modem', frames))).toMatchObject({
      kind: 'stack-overflow',
      summary: expect.stringContaining('Thread "modem" overflowed its 1200-byte stack'),
    });
  });

  test('with data over the header of a stack shows an overrun', () => {
    const text = fill(history.address, history.data, () => 0x78787878);
    expect(findingOf(withStack('modem', text)).summary).toContain('(client) was probably overrun');
  });

  test('names the stack of a thread whose name is empty', () => {
    const [heap] = heapsOf(withStack('', []));
    expect(heap.names().at(history.data).name).toBe('the stack of an unnamed thread');
  });

  test('that is full is mentioned when a debugger finds the code in an endless loop', () => {
    const typed = new TypedMemory(sample.firmware, sample.memory);
    const free = heapsOf(sample)[0].blocks.filter(({ state }) => state === 'free');
    const core = open(
      withWords([
        ...mended,
        ...free.flatMap(({ address, size }) => [
          [address, 0],
          [address + 4, 2 ** 31 + size],
        ]),
        [typed.symbol('xStart').value, heapsOf(sample)[0].end],
        [typed.symbol('xFreeBytesRemaining').value, 0],
        [typed.symbol('xNumberOfSuccessfulAllocations').value, 7],
      ]),
    );
    const evidenceAt = (name) => {
      const frames = [{ ...core.backtraces.crash.frames[0], pc: typed.symbol(name).value & ~1 }];
      const backtraces = { ...core.backtraces, crash: { ...core.backtraces.crash, frames } };
      const halted = changed(core, { backtraces, frames: core.symbolize(frames) });
      return withHeapVerdict(halted, {
        kind: 'no-fault',
        summary: '',
        evidence: [],
        frame: 0,
      }).evidence.join();
    };
    expect(evidenceAt('fault_handler')).toContain('may be out of memory');
    expect(evidenceAt('main')).toBe('');
  });

  test.for([
    ['Error_Handler', 'heap-corruption'],
    ['xTaskResumeAll', 'assert'],
  ])('is blamed or not when vPortFree has stopped in %s', ([name, kind]) => {
    // The block `client` is now part of the free block before it.
    const free = heapsOf(sample)[0].blocks[1];
    const core = open(withWords([[free.address + 4, history.address - free.address]]));
    const frames = core.frames.with(0, { ...core.frames[0], function: name });
    const blamingHandler = { ...diagnose(core), frame: 0 };
    expect(withHeapVerdict(changed(core, { frames }), blamingHandler).kind).toBe(kind);
  });
});

describe("FreeRTOS's task lists", () => {
  const { core: sample, open, start, end, wordAt, withWords } = kernelSample('deadlock', 'logger');
  const coreWith = (writes) => open(withWords(writes));
  const typed = new TypedMemory(sample.firmware, sample.memory);

  test("that lie a little off from the ELF's give a warning, and no task", () => {
    const moved = (word) => (word >= start && word < end ? word + 8 : word);
    const { kernel, threads } = coreWith(fill(start + 8, end, (at) => moved(wordAt(at - 8))));
    expect(kernel.problems).toEqual([expect.stringContaining("probably another build's")]);
    expect(threads.filter(({ priority }) => priority !== undefined)).toEqual([]);
  });

  test('that were all overwritten are one problem, and lose no task', () => {
    const lists = typed.global('pxReadyTasksLists', 'tasks.c');
    const others = ['xDelayedTaskList1', 'xDelayedTaskList2', 'xSuspendedTaskList'];
    const { kernel, finding } = coreWith(
      [lists, ...others.map((name) => typed.global(name, 'tasks.c'))].flatMap(({ address, type }) =>
        fill(address, address + type.size, () => 0x41414141),
      ),
    );
    expect(kernel.problems).toEqual([expect.stringContaining("7 of FreeRTOS's 8 task lists")]);
    expect(finding.kind).toBe('deadlock');
  });
});
