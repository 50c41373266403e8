import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findAddress } from '../../../../app/crash/memory/find-address.ts';
import { analyserFor } from '../../../firmware/capture.ts';
import { programsOf, TOOLCHAINS } from '../../../support/build-elf.ts';
import { coresOf } from '../../../support/cores.ts';
import { fixture } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import { encodeMessage, encodeSnapshot } from '../../../support/snapshots.ts';
import { openCase } from './cases.ts';

test.for([
  ['wild-pointer-O0', 'r3', '0x9badf00c', 'route', 'reads route->next_hop: 4 bytes at r3'],
  ['wild-pointer-clang', 'r0', '0x9badf00c', 'route', 'reads route->next_hop'],
  [
    'wild-pointer-riscv',
    'a5',
    '0x9badf00c',
    'route',
    'a5 holds 0x9badf00c, which is the variable route',
  ],
  ['cpp-templates', 'r2', '0x9dddddd0', 'this', 'reads this->level'],
  [
    'unaligned-padded',
    'r0',
    '0x20001173',
    'header',
    'By the registers, the address was 0x20001173',
  ],
  ['null-call', 'r3', '0x00000000', 'packet_handlers', 'loaded from offset 12 of packet_handlers'],
])('%s: %s held %s, which was %s', ([name, register, value, variable, words]) => {
  const { pointer, evidence } = openCase(name).report().diagnosis;
  expect(pointer).toEqual({ register, value, variable });
  expect(evidence.join(' ')).toContain(words);
});

test('no pointer is blamed for other faults, and registers that disagree are doubted', () => {
  for (const name of ['assert-block', 'divide-inlined-O2', 'overflow-guard'])
    expect(openCase(name).report().diagnosis.pointer, name).toBeNull();
  const { cpu, report } = openCase('wild-pointer-clang');
  cpu.r0 = 0x12345678;
  expect(report().diagnosis.evidence.join()).toContain('not the recorded fault address');
  cpu.cfsr = 1 << 10;
  expect(report().diagnosis.pointer).toBeNull();
});

test.for([
  ['gcc', '-O0'],
  ['gcc', '-O2'],
  ['clang', '-O0'],
  ['clang', '-Os'],
  ['riscv-gcc', '-O0'],
  ['riscv-gcc', '-O2'],
])('a pointer is followed back to its source in code from %s %s', ([toolchain, level], context) => {
  needPrograms(context, ...programsOf(toolchain));
  const [compiler, ...target] = TOOLCHAINS[toolchain];
  const elf = join(scratch(), 'pointers.elf');
  const flags = [
    '-g',
    level,
    '-nostdlib',
    '-static',
    '-Wl,-e,find',
    fixture('firmware/pointers.c'),
  ];
  execFileSync(compiler, [...target, ...flags, '-o', elf], { stdio: 'pipe' });
  const isArm = !toolchain.startsWith('riscv');
  const metadata = { cpuArch: isArm ? 2 : 5 };
  const [core] = coresOf(encodeSnapshot({ metadata }), [elf]);
  const analyse = analyserFor(elf);
  const sp = 0x20001000;

  /** A crash at the function's last load through a scratch register. */
  function evidenceFor(name) {
    const { program } = core;
    const { address, size } = findAddress(core, name);
    const frameRegisters = isArm ? [7, 13, 15] : [2, 8];
    let pc;
    for (let at = address; at < address + size; at += program.instructionAt(at).size) {
      const access = program.memoryOperandAt(at);
      if (access?.isLoad && !frameRegisters.includes(access.base)) pc = at;
      if (program.instructionAt(at).flow === 'return') break;
    }
    const { spOffsets } = program.fromEntry(pc).rule;
    const cpuState = isArm
      ? encodeMessage('CortexMState', {
          pc,
          msp: sp,
          r0: 0x90000000,
          r1: 2,
          r7: sp + (spOffsets.get(7) ?? 0),
          cfsr: 1 << 9,
        })
      : encodeMessage('RiscvState', {
          mepc: pc,
          a0: 0x90000000,
          a1: 2,
          sp,
          fp: sp + (spOffsets.get(8) ?? 0),
          mcause: 5,
        });
    return analyse({ metadata, cpuState }).diagnosis.evidence.join(' ');
  }

  expect(evidenceFor('by_argument')).toMatch(
    /reads item->flags\[2\]: 2 bytes .* is the argument item/,
  );
  expect(evidenceFor('by_member')).toContain('was loaded from owner->inner');
  expect(evidenceFor('by_global')).toContain('was loaded from current');
  expect(evidenceFor('by_result')).toContain('was returned by find');
  expect(evidenceFor('by_index')).toMatch(/(is the argument|was computed from) table/);
});
