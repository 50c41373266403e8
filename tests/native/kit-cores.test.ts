// The kit on Armv8-M and RV32, and what it adds to a snapshot.
import { beforeEach, describe, expect, test } from 'vitest';
import { needPrograms } from '../support/run.ts';
import { decodeSnapshot } from '../support/snapshots.ts';
import { crash, firmware } from './kit-builds.ts';

const [M23, M33, RV32] = ['clang m23 -Os', 'gcc m33 -Os', 'gcc rv32 -Os'];

beforeEach((context) => needPrograms(context, 'riscv64-unknown-elf-gcc', 'qemu-system-riscv32'));

const fault = (name, scenario) => crash(name, scenario, firmware(name, 'cores.c'));
const contents = (name, scenario) => crash(name, scenario, firmware(name, 'contents.c'));

describe('faults', () => {
  test.for([
    [M23, 'ARMV8M'],
    [M33, 'ARMV8M'],
    [RV32, 'RV32I'],
  ])('a wild store: %s', async ([name, architecture]) => {
    expect(await fault(name, 'wild')).toMatchObject({
      architecture,
      diagnosis: { kind: 'wild-pointer' },
      activeThread: 'worker',
      functions: ['store_wild', 'worker_main'],
    });
  });

  test.for([
    [M23, 'limit', 'psp'],
    [M33, 'limit', 'psp'],
    [M33, 'main-limit', 'msp'],
  ])('a stack that passes its limit: %s, %s', async ([name, scenario, pointer]) => {
    const { diagnosis, values, faultFlags } = await fault(name, scenario);
    expect(diagnosis.kind).toBe('stack-overflow');
    expect(diagnosis.summary).toContain('recursing in recurse');
    expect(values[pointer] - values[`${pointer}lim`]).toBeLessThan(128);
    expect(faultFlags).toEqual(name === M33 ? ['STKOF'] : []);
  });

  test('a SecureFault has its status, and the registers of the non-secure code', async () => {
    const { values, faultFlags, diagnosis } = await fault(M33, 'secure');
    expect(values).toMatchObject({ pc: 0x28200000, msp: 0x28200800, sfar: expect.any(Number) });
    expect(faultFlags).toContain('AUVIOL');
    expect(diagnosis.summary).toContain('touched secure memory');
  });

  test('an RV32 handler changes registers and resumes', async () => {
    expect((await fault(RV32, 'recover')).reason).toBe('Survived with 311');
  });

  test.for([
    [M23, 'nmi', 'nmi_handler spin'],
    [M33, 'nmi', 'nmi_handler spin'],
    [M33, 'nmi-returns', 'nmi_handler spin'],
    [M23, 'hard-fault', 'own_hard_fault_handler store_wild'],
    [M33, 'hard-fault', 'own_hard_fault_handler store_wild'],
    [M33, 'faultmask', ''],
    [M33, 'unprivileged', ''],
    [RV32, 'interrupt', 'on_trap spin'],
    [RV32, 'plain', 'plain_handler spin'],
  ])('an assert works anywhere: %s, %s', async ([name, scenario, between]) => {
    const { reason, diagnosis, functions, crashEnd } = await fault(name, scenario);
    expect([reason, diagnosis.kind, crashEnd.reason]).toEqual([
      `Gave up in ${scenario}`,
      'assert',
      'entry',
    ]);
    expect(functions).toEqual(
      `snout_assert_failed give_up ${between} special worker_main`.split(/ +/),
    );
  });
});

describe('contents', () => {
  const captured = ({ threads }) => threads.slice(1).map((thread) => thread.stackCaptured);

  test('stacks are cut only when the room is used, and then the longest', async () => {
    expect(captured(await contents(M33, 'room'))).toEqual([1288, 64, 64, 64, 64, 64]);
    const crowded = await contents(M33, 'crowded');
    expect(captured(crowded).toSpliced(4, 1)).toEqual([1288, 64, 64, 64, 64]);
    expect(crowded.size).toBeGreaterThan(3950);
    expect(crowded.size).toBeLessThanOrEqual(4096);
    expect(crowded.problems).toEqual(['The device warns: The list is damaged.']);
  });

  test.for([M23, M33, RV32])('a bad region costs only itself: %s', async (name) => {
    const { bytes, problems, tags, functions } = await contents(name, 'regions');
    const regions = decodeSnapshot(bytes).memoryRegions.map((region) => [
      Buffer.from(region.name).toString(),
      Buffer.from(region.data).toString('hex'),
    ]);
    expect(regions).toEqual([
      ['readings', '11111111222222223333333344444444'],
      ['halves', '111111112222'],
      ['device', name === RV32 ? '0'.repeat(16) : expect.stringMatching(/^.{6}41$/)],
      ['all', expect.stringMatching(/.{2000}/)],
    ]);
    const unread = ['wild', 'absent', 'odd', ...(name === RV32 ? ['narrow'] : [])];
    expect(problems).toEqual([
      ...unread.map((region) => `The device warns: Region "${region}" could not be read.`),
      'The device warns: Region "all" did not fit whole.',
    ]);
    expect([tags, functions.at(-1)]).toEqual([{ reset_reason: 'brown-out' }, 'worker_main']);
  });

  test.for([M23, M33, RV32])('a running device survives a bad region: %s', async (name) => {
    const { diagnosis, functions, fatal, values, problems } = await contents(name, 'live');
    expect([diagnosis.kind, fatal]).toEqual(['no-fault', false]);
    expect(functions).toEqual(['snout_take_snapshot', 'take', 'serve', 'worker_main']);
    expect(Object.keys(values).join()).not.toMatch(/exc_return|cfsr|mcause/);
    expect(problems).toContain('The device warns: Region "absent" could not be read.');
  });

  // Of 12 boots that crash, the second has lost its RAM, and the third crashes before it uses flash.
  test.for([
    ['loop', 'Boot 1', 11],
    ['torn', 'Boot 1', 11],
    ['cleared', 'Boot 4', 8],
  ])('flash keeps the first crash and counts the rest: %s', async ([scenario, first, later]) => {
    expect(await contents(M33, scenario)).toMatchObject({
      reason: first,
      problems: [
        `The device crashed ${later} more times after this, and kept only this first crash.`,
      ],
    });
  });
});
