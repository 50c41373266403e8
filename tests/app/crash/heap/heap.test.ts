import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { addHeapBlocksTo } from '../../../../app/crash/analysis/add-heap-blocks.ts';
import { reportOn } from '../../../../app/crash/analysis/analyse.ts';
import { renderReport } from '../../../../app/crash/analysis/render.ts';
import { openSnapshot } from '../../../../app/crash/analysis/steps.ts';
import { summariseSnapshot } from '../../../../app/crash/analysis/summary.ts';
import { heapsOf } from '../../../../app/crash/heap/find-heaps.ts';
import { TypedMemory } from '../../../../app/crash/kernels/typed-memory.ts';
import { looseCrashBody } from '../../../../app/crash/sharing/crash-html.ts';
import { catalogOf } from '../../../fuzz/targets/dumps.ts';
import { ramOf, runHeapFirmware, withoutRam } from '../../../support/heaps.ts';
import { run } from '../../../support/kit.ts';
import { temporaryFolder } from '../../../support/paths.ts';
import '../../../support/seed.ts';

const BUILDS = {
  plain: ['-Os'],
  protected: ['-O0', '-DPROTECTOR', '-DALIGNMENT=16u'],
  nano: ['-O2', '-DNANO'],
};
const ALL = Object.keys(BUILDS);
const HEAP_4 = ['plain', 'protected'];
const built = {};

beforeAll(async () => {
  const { path: folder, remove } = temporaryFolder();
  for (const [name, flags] of Object.entries(BUILDS)) {
    const firmware = await runHeapFirmware(join(folder, name), flags);
    built[name] = { ...firmware, catalog: catalogOf(firmware.elf) };
  }
  const bare = join(folder, 'bare.elf');
  await run('arm-none-eabi-strip', ['--strip-debug', built.plain.elf, '-o', bare]);
  built.bare = { ...built.plain, catalog: catalogOf(bare) };
  return remove;
}, 120_000);

function read(build: string, crash: string | Uint8Array) {
  const { crashes, catalog } = built[build];
  const opened = openSnapshot(typeof crash === 'string' ? crashes(crash)[0] : crash, catalog);
  const report = reportOn(opened);
  addHeapBlocksTo(report, opened);
  const [heap] = report.heaps;
  return { report, heap, blocks: heap?.blocks, core: opened.coreOf(opened.cores[0]), ...report };
}

describe('a healthy heap', () => {
  test.each(ALL)('has exactly the blocks that the program holds: %s', (build) => {
    const { heap, blocks, core, diagnosis } = read(build, 'busy');
    const held = new TypedMemory(core.firmware, core.memory).global('held').elements();
    const expected = held.flatMap((one, i) => (one.number() ? [[one.number(), `held[${i}]`]] : []));
    const used = blocks.filter(({ state }) => state === 'used');
    expect(used.length).toBeGreaterThan(5);
    expect(used.map(({ data, name }) => [Number(data), name]).sort()).toEqual(expected.sort());
    expect(heap).toMatchObject({ findings: [], notes: [], unreadBytes: 0 });
    expect(heap.usedBytes + heap.freeBytes).toBe(heap.size);
    expect(heap.freeBytes).toBe(heap.countedFreeBytes ?? heap.freeBytes);
    expect(diagnosis.kind).toBe('assert');
  });

  test.each(ALL)('names blocks by globals, members, locals and other blocks: %s', (build) => {
    const used = read(build, 'healthy').blocks.filter(({ state }) => state === 'used');
    expect(used.map(({ name, type }) => `${type} ${name}`)).toEqual([
      'node * nodes',
      'char * nodes->label',
      'struct node * nodes->next',
      'char * line',
      'session * current',
      'char * ports[0].rx',
      expect.stringMatching(/^uint16_t \*.* samples in healthy$/),
    ]);
  });

  test('is empty before its first use', () => {
    expect(read('plain', 'unused').heap).toMatchObject({
      size: 4096,
      blocks: [],
      notes: ['Nothing has been allocated yet.'],
    });
    expect(read('nano', 'unused').heaps).toEqual([]);
  });

  test.each(['plain', 'nano'])(
    'is not called damaged wherever an interrupt stops it: %s',
    (build) => {
      const { crashes, catalog } = built[build];
      const cores = crashes('interrupted')
        .slice(0, -1)
        .map((bytes) => reportOn(openSnapshot(bytes, catalog)));
      const findings = cores.flatMap(({ heaps }) => heaps[0]?.findings ?? []);
      expect(new Set(cores.map(({ crashFrames }) => crashFrames[0].address)).size).toBeGreaterThan(
        100,
      );
      expect(findings.length).toBeGreaterThan(3);
      expect(findings.filter(({ isDamage }) => isDamage)).toEqual([]);
      expect(new Set(cores.map(({ diagnosis }) => diagnosis.kind))).toEqual(new Set(['no-fault']));
    },
  );

  test("is not called damaged with another build's ELF", () => {
    for (const from of ALL)
      for (const elf of ALL.filter((one) => one !== from))
        for (const scenario of ['healthy', 'busy', 'full'])
          expect(read(elf, built[from].crashes(scenario)[0]).diagnosis.kind).not.toBe(
            'heap-corruption',
          );
  });
});

describe('the diagnosis', () => {
  test.each(ALL)('blames the block before a damaged header: %s', (build) => {
    const { diagnosis, signature, blocks } = read(build, 'overrun');
    expect(diagnosis.kind).toBe('heap-corruption');
    expect(diagnosis.summary).toMatch(
      /32-byte block at 0x\w+ \(line\) was probably overrun.*\(current\)/,
    );
    expect(diagnosis.evidence.join('\n')).toMatch(
      /Text runs past[^]*(An assert failed|stopped) in /,
    );
    expect(signature.title).toBe('Heap overrun: line');
    const at = blocks.findIndex(({ suspect }) => suspect);
    expect([blocks[at].name, blocks[at + 1].state]).toEqual(['line', 'damaged']);
    // Only a header that says it is in use can be recognised beyond the damage.
    expect(blocks.some(({ name }) => name === 'ports[0].rx')).toBe(build !== 'nano');
  });

  test.each(HEAP_4)('tells a double free from a pointer into a block: %s', (build) => {
    const { diagnosis, crashFrames } = read(build, 'twice');
    expect(diagnosis.kind).toBe('heap-corruption');
    expect(diagnosis.summary).toMatch(/^Double free: close_session freed 0x\w+ \(current\)/);
    expect(crashFrames[diagnosis.frame].function).toBe('close_session');
    expect(read(build, 'inside').diagnosis.summary).toMatch(/\(line\), not at its start/);
  });

  test('says that newlib-nano leaves only errno of a double free', () => {
    const { diagnosis, heap } = read('nano', 'twice');
    expect(diagnosis.kind).toBe('assert');
    expect(heap.notes.join()).toContain('ignores a second free');
  });

  test.each(ALL)('names a use after free: %s', (build) => {
    const { diagnosis, signature } = read(build, 'stale');
    expect(diagnosis.summary).toMatch(/^Use after free: count followed the pointer one/);
    expect(diagnosis.evidence.join()).toContain('wild pointer, 0xdead0000');
    expect(signature.title).toBe('Use after free in count');
  });

  test('names a write to a freed block only where it did damage', () => {
    expect(read('nano', 'scribble').diagnosis.summary).toMatch(
      /wrote to the block .* after it was freed/,
    );
    expect(read('plain', 'scribble').diagnosis).toMatchObject({
      kind: 'assert',
      summary: expect.stringContaining('The pointer freed leads into a freed block'),
    });
  });

  test.each(HEAP_4)('tells a full heap from a fragmented one: %s', (build) => {
    const [full, fragmented] = ['full', 'fragmented'].map((one) => read(build, one).diagnosis);
    expect([full.kind, fragmented.kind]).toEqual(['out-of-memory', 'out-of-memory']);
    expect(full.summary).toMatch(/full asked for 1,000 bytes\. The heap is too full/);
    expect(fragmented.summary).toMatch(/asked for 1,000 bytes\. The heap is fragmented/);
  });

  test('suggests exhaustion where null from malloc was used', () => {
    expect(read('nano', 'full').diagnosis.summary).toMatch(
      /null pointer\. The heap may be out of memory/,
    );
  });

  test('gives one group to one bug in different builds', () => {
    const keyOf = (build, scenario) =>
      summariseSnapshot(built[build].crashes(scenario)[0], built[build].catalog).signature.key;
    const scenarios = ['overrun', 'twice', 'inside', 'stale', 'full'];
    const keys = scenarios.map((one) => keyOf('plain', one));
    expect(new Set(keys).size).toBe(keys.length);
    expect(scenarios.map((one) => keyOf('protected', one))).toEqual(keys);
    expect(keyOf('nano', 'overrun')).toBe(keys[0]);
  });

  test('needs only symbols', () => {
    expect(read('bare', 'overrun').signature.title).toBe('Heap overrun: a block of 32 bytes');
    expect(read('bare', 'twice').signature.title).toBe('Double free in close_session');
  });

  test('says so when the heap was not captured', () => {
    const start = Number(read('plain', 'twice').heap.start);
    const crash = withoutRam(built.plain.crashes('twice')[0], start + 64, start + 2048);
    const { diagnosis, heap } = read('plain', crash);
    expect(diagnosis.kind).toBe('assert');
    expect(diagnosis.summary).toContain('header was overwritten, or the block was freed twice');
    expect(heap.notes.join()).toContain('were not captured');
  });
});

test.each(ALL)('an overrun of any block is found, and no block is invented: %s', (build) => {
  const { blocks: truth } = read(build, 'busy');
  const victims = truth.filter((_, i) => truth[i - 1]?.state === 'used');
  const known = new Set(truth.map(({ address, size, state }) => `${address} ${size} ${state}`));
  const fill = fc.uint8Array({ minLength: 8, maxLength: 12, min: 1 });
  fc.assert(
    fc.property(fc.constantFrom(...victims), fill, (victim, bytes) => {
      const [crash] = built[build].crashes('busy');
      ramOf(crash, Number(victim.address)).set(bytes);
      const { blocks, diagnosis } = read(build, crash);
      expect(diagnosis.kind).toBe('heap-corruption');
      expect(blocks.find(({ suspect }) => suspect).address).toBe(
        truth[truth.indexOf(victim) - 1].address,
      );
      for (const { address, size, state } of blocks)
        if (state === 'used' || state === 'free')
          expect(known).toContain(`${address} ${size} ${state}`);
    }),
    { numRuns: 40 },
  );
});

test.each(ALL)('any word may be overwritten, and the blocks still cover the heap: %s', (build) => {
  const { heap, blocks: truth } = read(build, 'busy');
  const headers = truth.map(({ address }) => Number(address));
  const word = fc.oneof(fc.constantFrom(0, 16, 0x80000020, ...headers), fc.nat(2 ** 31 - 1));
  const damage = fc.tuple(fc.constantFrom(...headers), fc.constantFrom(0, 4), word);
  fc.assert(
    fc.property(fc.array(damage, { minLength: 1, maxLength: 3 }), (writes) => {
      const [crash] = built[build].crashes('busy');
      for (const [header, offset, value] of writes)
        ramOf(crash, header + offset).set(new Uint8Array(Uint32Array.of(value).buffer));
      const { blocks } = read(build, crash);
      expect(blocks.reduce((sum, { size }) => sum + size, 0)).toBe(heap.size);
    }),
    { numRuns: 50 },
  );
});

test('a size that looks right and leads nowhere is itself the damage', () => {
  const { blocks: truth } = read('nano', 'healthy');
  const at = truth.findIndex(({ name }) => name === 'line');
  const [crash] = built.nano.crashes('healthy');
  // The size now passes over the next chunk's header, into its data.
  ramOf(crash, Number(truth[at].address))[0] += 12;
  const { blocks } = read('nano', crash);
  expect(blocks.slice(at - 1).map(({ state, suspect }) => [state, suspect])).toEqual([
    ['used', true],
    ['damaged', false],
  ]);
});

test('a bad size at the head of the free list is damage, even while malloc runs', () => {
  const { blocks: truth, core } = read('nano', 'healthy');
  const victim = Number(truth.find(({ name }) => name === 'current').address);
  const head = new TypedMemory(core.firmware, core.memory).symbol('__malloc_free_list').value;
  const [crash] = built.nano.crashes('healthy');
  ramOf(crash, victim).set(Buffer.from('too long'));
  ramOf(crash, head).set(new Uint8Array(Uint32Array.of(victim).buffer));
  const [{ flaws }] = heapsOf(read('nano', crash).core);
  expect(flaws).toMatchObject([{ kind: 'header', isLasting: true }]);
});

test('the text report and the shared page have the heap and its blocks', () => {
  const { report } = read('plain', 'overrun');
  const page = JSON.stringify(looseCrashBody('crash', { report }));
  for (const text of [renderReport(report, 'text'), page])
    expect(text).toMatch(/Heap \(heap_4\)[^]*largest free block[^]*used, suspect +line +char \*/);
});
