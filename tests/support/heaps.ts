// Builds the firmware of tests/fixtures/heap, runs it in QEMU, and gives the crashes that it dumped.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { link, run } from './kit.ts';
import { fixture, readBytes } from './paths.ts';

/** `crashes(scenario)` are CrashCatcher dumps. All but `interrupted` have one. */
export async function runHeapFirmware(folder: string, flags: string[]) {
  mkdirSync(folder, { recursive: true });
  const sources = ['program.c', ...(flags.includes('-DNANO') ? [] : ['allocator.c'])];
  const elf = await link(join(folder, 'heap.elf'), { cpu: 'm3' }, [
    ...['-g', '-fno-builtin', ...flags],
    ...sources.map((name) => fixture('heap', name)),
  ]);
  // Counting instructions makes the timer's interrupts come at the same places in every run.
  const machine = '-M mps2-an385 -icount 5 -display none -monitor none -serial none -nic none';
  await run('qemu-system-arm', [...machine.split(' '), '-semihosting', '-kernel', elf], {
    cwd: folder,
    timeout: 15_000,
    killSignal: 'SIGKILL',
  });
  const { length } = readBytes(join(folder, 'unused'));
  const crashes = (scenario: string): Uint8Array[] => {
    const all = readBytes(join(folder, scenario));
    const at = (_: unknown, i: number) =>
      Uint8Array.from(all.subarray(i * length, (i + 1) * length));
    return Array.from({ length: all.length / length }, at);
  };
  return { elf, crashes };
}

const RAM_START = 0x20000000;
/** Where a dump's first region begins, with its start and its end. */
const REGION_AT = 88;

/** The bytes of a dump from this address on, to be changed in place. */
export const ramOf = (crash: Uint8Array, address: number): Uint8Array =>
  crash.subarray(REGION_AT + 8 + address - RAM_START);

/** The dump with a hole in its RAM. */
export function withoutRam(crash: Uint8Array, start: number, end: number): Uint8Array {
  const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);
  return Buffer.concat([
    crash.subarray(0, REGION_AT),
    words(RAM_START, start),
    ramOf(crash, RAM_START).subarray(0, start - RAM_START),
    words(end),
    crash.subarray(REGION_AT + 4, REGION_AT + 8),
    ramOf(crash, end),
  ]);
}
