// The decoders and the code analysis, over all of libgcc and newlib.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CallFrameTable } from '../../app/firmware/call-frames/call-frame-table.ts';
import { readBytes } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { CPUS, libraryOf } from './build.ts';
import { openFirmware } from './capture.ts';

const CONDITION = '(eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)';
const FLOWS = {
  arm: [
    ['call', `^blx?${CONDITION}? `],
    ['return', `^(bx${CONDITION}? lr|mov pc, lr|pop.*pc}|ldm\\S* sp!.*pc}|ldr\\S* pc, \\[sp)`],
    ['jump', `^(b(\\.[nw])? |bx|tb[bh]|(mov|add|ldr)\\S* pc,|ldm.*pc})`],
    ['branch', `^(b${CONDITION}(\\.[nw])?|cbn?z|it[te]*) `],
    ['trap', '^udf'],
  ],
  riscv: [
    ['call', '^jalr? '],
    ['return', '^ret'],
    ['jump', '^jr? '],
    ['branch', '^b(eq|ne|lt|ge|gt|le)'],
    ['trap', '^(ebreak|unimp)'],
  ],
};

function linkLibraries(cpu) {
  const path = join(scratch(), 'libraries.elf');
  const names = cpu.family === 'arm' ? ['libgcc.a', 'libc_nano.a'] : ['libgcc.a'];
  const options =
    '-nostdlib -Wl,--unresolved-symbols=ignore-all,--allow-multiple-definition,-e,0,--noinhibit-exec,--whole-archive';
  const args = [
    ...`${cpu.flags} ${options}`.split(' '),
    ...names.map((name) => libraryOf(cpu, name)),
  ];
  execFileSync(cpu.gcc, [...args, '-o', path], { stdio: 'pipe' });
  return path;
}

function disassemble(cpu, path) {
  const text = execFileSync(cpu.gcc.replace('gcc', 'objdump'), ['-d', path], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  return [...text.matchAll(/^ *([\da-f]+):\t([\da-f ]+?) *\t([a-z].*)$/gm)].map(
    ([, address, code, rest]) => ({
      address: parseInt(address, 16),
      size: code.replaceAll(' ', '').length / 2,
      text: rest.replaceAll('\t', ' '),
    }),
  );
}

test.for(['m0', 'm4f', 'rv32'])('%s', (name, context) => {
  const cpu = CPUS[name];
  needPrograms(context, cpu.gcc);
  const path = linkLibraries(cpu);
  const firmware = openFirmware(readBytes(path));
  const program = firmware.program();
  const listing = disassemble(cpu, path);
  expect(listing.length).toBeGreaterThan(10_000);

  const flows = FLOWS[cpu.family].map(([flow, pattern]) => [flow, new RegExp(pattern)]);
  const misread = listing.filter(({ address, size, text }) => {
    const decoded = program.instructionAt(address);
    const flow = flows.find(([, pattern]) => pattern.test(text))?.[0];
    const target = /[ ,]([\da-f]+) <[^>]*>$/.exec(text)?.[1];
    // The last branch of an IT block is written with a condition, but has none of its own.
    const isSameFlow = decoded.flow === flow || (flow === 'branch' && decoded.flow === 'jump');
    const isSameTarget = !flow || !target || decoded.target === parseInt(target, 16);
    return decoded.size !== size || !isSameFlow || !isSameTarget;
  });
  expect(misread.slice(0, 10)).toEqual([]);

  // Compilers' tables are exact at calls; those of hand-written assembly need not be.
  const table = new CallFrameTable(firmware.elf, '.debug_frame', () => true);
  const frameOf = (rule) => JSON.stringify([rule?.cfa, rule?.registers.get(rule.returnRegister)]);
  const calls = listing.filter(
    ({ address }) =>
      program.instructionAt(address).flow === 'call' &&
      table.ruleAt(address)?.cfa.register === program.processor.sp &&
      firmware.framesAt(address).at(-1).file?.endsWith('.c'),
  );
  expect(calls.length).toBeGreaterThan(100);
  const differing = calls.filter(({ address, size }) => {
    const { rule, place } = program.fromEntry(address);
    // The case of a switch may have a prologue of its own, which only the way out shows.
    const rules =
      place === 'case' ? program.otherRules({ pc: address + size, isCaller: true }) : [rule];
    return !rules.map(frameOf).includes(frameOf(table.ruleAt(address)));
  });
  expect(differing.slice(0, 10)).toEqual([]);
});
