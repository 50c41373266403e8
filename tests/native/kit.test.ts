// The kit as each compiler builds it, crashing on QEMU's processors.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readElfTokens } from '../../app/firmware/tokens/elf-entries.ts';
import { hashToken } from '../../app/firmware/tokens/hash.ts';
import { compile, run } from '../support/kit.ts';
import { fixture } from '../support/paths.ts';
import { scratch } from '../support/run.ts';
import { openElf } from '../support/symbolizers.ts';
import { bare, crash, firmware, once, parseBuild } from './kit-builds.ts';

test.for(['gcc', 'clang'])('%s builds it for each processor with no warning', async (compiler) => {
  for (const cpu of ['m0', 'm3', 'm4f']) {
    const both = await Promise.all(
      ['-O0', '-Os'].map((level) => bare(`${compiler} ${cpu} ${level}`)),
    );
    for (const objects of both) expect(objects).toContainEqual(expect.stringMatching(/rpc\.o$/));
  }
});

describe('logs', () => {
  const printed = () =>
    once('printf', async (path) => {
      await run('gcc', [fixture('kit/formats-printf.c'), '-o', path]);
      return (await run(path)).stdout.trimEnd().split('\n');
    });

  test.for([
    ['gcc m3 -O0', 'C'],
    ['gcc m0 -Os', 'C'],
    ['gcc m4f -O0', 'C++'],
    ['clang m0 -O0', 'C'],
    ['clang m4f -Os', 'C++'],
    ['clang m3 -O0', 'C++'],
  ])('read as printf prints them, with no text in flash: %s, %s', async ([name, language]) => {
    const made = firmware(name, 'formats.c', language);
    const { logs, reason, reasonModule, reasonFile } = await crash(name, 'all', made);
    expect(logs.map((log) => `${log.level} ${log.message}`)).toEqual([
      ...(await printed()).map((line) => `INFO ${line}`),
      'WARN Shared 1',
      'WARN Inline',
      'ERROR NULL at 0x20001000',
      'CRITICAL 0123456789 0123456789 0123456789 0123456789 012[...] %d',
      'FATAL End of all',
    ]);
    const file = fixture('kit/formats.c');
    const line = readFileSync(file, 'utf8').split('SNOUT_CRASH')[0].split('\n').length;
    expect(logs.at(-1)).toMatchObject({ module: 'formats', file, line, ticks: 5_000_000_000 });
    expect([reason, reasonModule, reasonFile]).toEqual(['End of all', 'formats', file]);

    const entries = readElfTokens(openElf(await made));
    expect(entries.some(({ text }) => text.length > 256)).toBe(true);
    for (const { token, text } of entries) expect(token, text).toBe(hashToken(text, 256));

    const image = join(scratch(), 'flash.bin');
    await run('arm-none-eabi-objcopy', ['-O', 'binary', await made, image]);
    expect(readFileSync(image, 'latin1')).toContain('literal');
    expect(readFileSync(image, 'latin1')).not.toMatch(/msg|Evaluated|Shared/);
  });

  test.for(['gcc', 'clang'])('%s refuses an argument of the wrong type', async (compiler) => {
    const source = join(scratch(), 'wrong.c');
    writeFileSync(source, '#include "snout/log.h"\nvoid f(void) { SNOUT_LOG_INFO("%s", 1); }\n');
    await expect(compile(scratch(), parseBuild(`${compiler} m3 -Os`), [source])).rejects.toThrow(
      /format.*char \*/,
    );
  });

  test('an interrupt can log in the middle of a log', async () => {
    const name = 'gcc m3 -O0';
    const { reason } = await crash(name, 'race', firmware(name, 'race.c'));
    expect(reason).toBe('0 damaged, 0 unaccounted for');
  });

  test('a snapshot holds the newest, in order', async () => {
    const messages = (await crash('gcc m3 -Os', 'flood')).logs.map((log) => log.message);
    expect(messages.length).toBeGreaterThan(15);
    expect(messages).toEqual(messages.map((_, i) => `Number ${1000 - messages.length + i}`));
  });
});

describe('faults', () => {
  test.for([
    ['gcc m0 -Os', 'main-padded'],
    ['clang m0 -Os', 'thread'],
    ['gcc m3 -O0', 'main'],
    ['clang m3 -Os', 'thread-padded'],
    ['gcc m4f -Os', 'floats'],
    ['clang m4f -O0', 'floats-padded'],
  ])('the registers are as they were before the fault: %s, %s', async ([name, scenario]) => {
    const { values, functions, architecture, activeThread } = await crash(name, scenario);
    const onMain = scenario.startsWith('main');
    expect(onMain ? values.msp : values.psp).toBe(values.r4);
    expect(values).toMatchObject({ r2: 22, r5: 55, r11: 55, r12: 22 });
    expect(Boolean(values.psr & 0x200)).toBe(scenario.endsWith('padded'));
    expect(!(values.exc_return & 0x10)).toBe(scenario.startsWith('floats'));
    expect(functions[0]).toBe('trip');
    expect(activeThread).toBe(onMain ? 'Main Stack (Thread Mode)' : 'worker');
    expect([architecture, 'cfsr' in values]).toEqual(
      name.includes('m0') ? ['ARMV6M', false] : ['ARMV7M', true],
    );
  });

  test.for(['gcc m0 -Os', 'clang m4f -Os'])('one in an interrupt: %s', async (name) => {
    const report = await crash(name, 'interrupt');
    expect(report.activeThread).toBe('Main Stack (Handler Mode)');
    expect(report.functions.slice(0, 3)).toEqual(['inner', 'outer', 'pend_sv_handler']);
    const worker = report.threads.find((thread) => thread.name === 'worker');
    expect(worker.frames[0].function).toBe('interrupted');
  });

  test.for([
    ['gcc m3 -Os', 'lost-thread-stack'],
    ['gcc m3 -Os', 'lost-main-stack'],
    ['gcc m0 -Os', 'lost-thread-stack'],
  ])('registers that could not be stacked are left out: %s, %s', async ([name, scenario]) => {
    const { values, faultFlags } = await crash(name, scenario);
    for (const register of ['pc', 'lr', 'psr', 'r0', 'r12']) {
      expect(values).not.toHaveProperty(register);
    }
    expect(values).toHaveProperty('r4');
    expect(faultFlags.includes('STKERR')).toBe(name.includes('m3'));
  });

  test.for(['gcc m3 -Os', 'clang m0 -Os', 'clang m3 -Os'])('a failed assert: %s', async (name) => {
    const { reason, diagnosis, functions } = await crash(name, 'assert');
    expect(reason).toBe('Assert failed: value % divisor == 0');
    expect(diagnosis.kind).toBe('assert');
    expect(functions.slice(diagnosis.frame, diagnosis.frame + 2)).toEqual([
      'check_divides',
      'scenario',
    ]);
  });

  test.for(['gcc m0 -Os', 'clang m4f -Os'])(
    'a handler changes registers and resumes: %s',
    async (name) => {
      expect((await crash(name, 'recover')).reason).toBe('Survived with 227');
    },
  );

  test('a second fault, in the list of threads, keeps what was written of the first', async () => {
    const report = await crash('gcc m3 -Os', 'broken-threads');
    expect(report.functions.slice(0, 2)).toEqual(['inner', 'outer']);
    expect(report.threads.map((thread) => thread.name)).toEqual(['worker']);
  });

  test('an endless list of threads shares out the room', async () => {
    const { threads, size, functions } = await crash('gcc m3 -Os', 'endless-threads');
    expect(threads).toHaveLength(64);
    expect(threads[1]).toMatchObject({ name: 'wild', stackCaptured: 0, stackPeak: null });
    expect(functions.slice(0, 2)).toEqual(['inner', 'outer']);
    expect(size).toBeLessThanOrEqual(4096);
  });
});

test.for(['gcc m0 -Os', 'clang m4f -Os'])('an assert in NMI: %s', async (name) => {
  const { functions } = await crash(name, 'nmi', firmware(name, 'cores.c'));
  expect(functions.join(' ')).toBe(
    'snout_assert_failed give_up nmi_handler spin special worker_main',
  );
});

test('firmware of the first release links none of the later parts, and keeps its latest crash', async () => {
  const name = 'gcc m3 -Os';
  const elf = await firmware(name, 'released.c');
  const { reason, values, tags, problems } = await crash(name, 'any', elf);
  expect([reason, tags, problems]).toEqual(['Boot 2', {}, []]);
  expect(values).toMatchObject({
    r0: 10,
    r1: 11,
    lr: 1,
    pc: 2,
    psr: 3,
    psp: 5,
    control: 7,
    icsr: 8,
    shcsr: 9,
  });
  const { stdout: symbols } = await run('arm-none-eabi-nm', ['--defined-only', elf]);
  expect(symbols).toContain('snout_rpc_poll');
  expect(symbols).not.toMatch(/snout_(put_tag|cpu_|snapshot_use_flash|snapshot_service)/);
});
