// A debugger finds a real core well inside its fault handler, and prints registers and stacks.
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findCrashes } from '../../app/crash/wrappings/find-crashes.ts';
import { fixture, readBytes } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { CPUS } from './build.ts';
import { analyserFor } from './capture.ts';

test.for([
  ['m3', 'ON_MAIN_STACK'],
  ['m3', 'IN_TASK'],
  ['rv32', 'ON_MAIN_STACK'],
])('the code that faulted is found below a stub in assembly: %s %s', ([name, where], context) => {
  const { gcc, qemu, flags, flash, ram, family } = CPUS[name];
  needPrograms(context, gcc, qemu.split(' ')[0], 'gdb-multiarch');
  const elf = join(scratch(), 'halting.elf');
  const at = (address) => `0x${address.toString(16)}`;
  const places = `-Wl,-n,--no-relax,-e,start,--section-start=.vectors=${at(flash)},-Ttext=${at(flash + 0x400)},-Tdata=${at(ram)}`;
  const options = `${flags.replace('imac', 'imac_zicsr')} -g -O2 -nostdlib -D${where} ${places}`;
  execFileSync(gcc, [...options.split(' '), fixture('firmware/halting.c'), '-o', elf]);

  const commands = [
    'set remotetimeout 60',
    `target remote | exec timeout 60 ${qemu} -display none -serial none -monitor none -S -gdb stdio -kernel ${elf}`,
    'break wait_forever',
    'continue',
    'info registers',
    ...(family === 'riscv' ? ['info registers mepc mcause mtval'] : []),
    // This QEMU does not show psp, as a probe would.
    ...(where === 'IN_TASK' ? ['printf "psp  %#x  %#x\\n", frame, frame'] : []),
    'x/64wx main_stack',
    'x/64wx task_stack',
    'kill',
  ];
  const { stdout } = spawnSync('gdb-multiarch', [
    ...['-nx', '-batch', elf],
    ...commands.flatMap((command) => ['-ex', command]),
  ]);

  const report = analyserFor(readBytes(elf))(findCrashes(stdout).at(-1));
  expect(report.crashFrames.slice(0, 2).map((frame) => frame.function)).toEqual([
    'write_register',
    'control_step',
  ]);
  expect(report.signature.title).toBe('Bad memory access in write_register');
});
