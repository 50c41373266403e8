// Real faults of a Cortex-M33 that runs a secure and a non-secure image.
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { registerExcerpt, withParts } from '../../app/crash/wrappings/with-parts.ts';
import { fixture, root } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { encodeMessage } from '../support/snapshots.ts';
import { CPUS, programsFor, qemuCommand } from './build.ts';
import { analyserFor } from './capture.ts';

const RAM = [0x38000000, 0x300000];
const STUNTS = 'gateway callback interrupted noGateway smallFrames largeFrame hardFault'.split(' ');
const NON_SECURE_START = 'send_report reset_handler';
const SECURE_START = '__gnu_cmse_nonsecure_call start_non_secure reset_handler';

function build(folder) {
  const [secure, nonSecure, gateways] = ['secure.elf', 'ns.elf', 'gateways.o'].map((name) =>
    join(folder, name),
  );
  const script = join(root, 'resources/samples/source/kernel/firmware.ld');
  const link = (source, path, flash, ram, ...more) =>
    execFileSync(
      CPUS.m33.gcc,
      [
        ...`${CPUS.m33.flags} -O2 -g -nostdlib -Wl,-e,reset_handler`.split(' '),
        `-Wl,--defsym=flash_base=${flash},--defsym=ram_base=${ram}`,
        ...['-T', script, fixture('firmware/trustzone', source), '-o', path, ...more],
      ],
      { stdio: 'pipe' },
    );
  const exporting = `-Wl,--section-start=.gnu.sgstubs=0x10008000,--cmse-implib,--out-implib=${gateways}`;
  link('secure.c', secure, 0x10000000, RAM[0], '-mcmse', exporting, '-lgcc');
  link('non_secure.c', nonSecure, 0x200000, RAM[1], gateways);
  return [secure, nonSecure];
}

function captureAll([secure, nonSecure]) {
  const qemu = `timeout 60 ${qemuCommand(CPUS.m33, secure)} -device loader,file=${nonSecure}`;
  const job = JSON.stringify({ qemu, inputs: STUNTS.length, ram: RAM });
  const { stdout } = spawnSync(
    'gdb-multiarch',
    ['-nx', '-batch', '-x', fixture('firmware/trustzone/capture.py'), secure],
    { env: { ...process.env, CAPTURE_JOB: job }, encoding: 'utf8' },
  );
  const captures = [...stdout.matchAll(/^CAPTURED (.*)$/gm)].map(([, json]) => JSON.parse(json));
  for (const capture of captures)
    capture.ram = capture.ram.map((digits, i) => ({
      address: RAM[i],
      bytes: new Uint8Array(Buffer.from(digits, 'hex')),
    }));
  return Object.fromEntries(STUNTS.map((name, i) => [name, captures[i]]));
}

/** GDB's list of the registers in the fault handler, with RAM. A change to undefined leaves one out. */
function halted({ registers, ram }, changes = {}) {
  const lines = Object.entries({ ...registers, ...changes }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name.padEnd(15)}0x${value.toString(16).padEnd(18)}${value}\n`,
  );
  return withParts({ registers: [registerExcerpt(new TextEncoder().encode(lines.join('')))], ram });
}

const bytesFrom = ({ ram }, address) => {
  const bank = ram.find((one) => address >= one.address && address < one.address + 4096);
  return bank.bytes.slice(address - bank.address);
};

/** What Pigweed's handler writes. It reads no frame after a stack-limit fault, and knows no banked register. */
function snapshot(capture, pointer, otherStacks = []) {
  const { registers } = capture;
  const { cfsr, bfar, icsr, psplim, lr: excReturn } = registers;
  const frame = new Uint32Array(bytesFrom(capture, registers[pointer]).buffer, 0, 8);
  const [r0, r1, r2, r3, r12, lr, pc, psr] = frame;
  const isAtLimit = cfsr === 1 << 20;
  const sp = registers[pointer] + (isAtLimit ? 0 : 32);
  const stacked = isAtLimit ? {} : { r0, r1, r2, r3, r12, lr, pc, psr };
  const state = { cfsr, bfar, icsr, psplim, excReturn, ...stacked, [pointer.slice(0, 3)]: sp };
  return {
    metadata: { fatal: true, cpuArch: 3 },
    cpuState: encodeMessage('CortexMState', state),
    threads: [{ name: 'main', state: 2, stackPointer: sp, rawStack: bytesFrom(capture, sp) }],
    memoryRegions: otherStacks.map((address) => ({ address, data: bytesFrom(capture, address) })),
  };
}

const pathOf = ({ crashFrames }) => crashFrames.map((frame) => frame.function ?? '??').join(' ');

test('Armv8-M faults in QEMU', (context) => {
  needPrograms(context, ...programsFor('trustzone gcc m33'));
  const elfs = build(scratch());
  const { gateway, callback, interrupted, noGateway, smallFrames, largeFrame, hardFault } =
    captureAll(elfs);
  const analyse = analyserFor(elfs);
  const check = (crash, path, reason, summary) => {
    const report = analyse(crash);
    expect.soft([pathOf(report), report.crashEnd.reason]).toEqual([path, reason]);
    expect.soft(report.diagnosis.summary).toMatch(summary);
    expect.soft(pathOf(analyserFor(elfs.toReversed())(crash))).toBe(path);
    return report;
  };

  // Through a gateway, with the non-secure stack found by its register, by its words, or not at all.
  const [inSecure, wild] = ['derive_key sign_message', /derive_key .* wild pointer, 0xdead0000/];
  const whole = `${inSecure} ${NON_SECURE_START} ${SECURE_START}`;
  const { crashFrames } = check(halted(gateway), whole, 'entry', wild);
  expect(crashFrames.map(({ image }) => image[0]).join('')).toBe('ssnnsss');
  check(snapshot(gateway, 'msp', [gateway.registers.msp_ns]), whole, 'entry', wild);
  check(snapshot(gateway, 'msp', RAM), `${inSecure} send_report`, 'not-captured', wild);

  // Back and forth by blxns and FNC_RETURN, and by an exception with an integrity signature.
  const touched = /^A SecureFault: non-secure code in read_sensor .* secure memory at 0xdead0000/;
  const outer = `sign_message ${NON_SECURE_START} ${SECURE_START}`;
  const calledBack = `read_sensor on_progress __gnu_cmse_nonsecure_call ask_caller ${outer}`;
  expect(check(halted(callback), calledBack, 'entry', touched).faultFlags).toEqual(['AUVIOL']);
  check(snapshot(callback, 'msp_ns', [callback.registers.msp]), calledBack, 'entry', touched);
  check(snapshot(callback, 'msp_ns'), 'read_sensor on_progress', 'not-captured', touched);
  check(halted(interrupted), `read_sensor on_tick wait_for_tick ${outer}`, 'entry', touched);
  check(snapshot(interrupted, 'msp_ns'), 'read_sensor on_tick', 'not-captured', touched);
  // A handler may take the secure state below such a frame for the frame itself.
  const misread = snapshot(interrupted, 'msp', [interrupted.registers.msp]);
  expect(pathOf(analyse(misread))).toMatch(/^wait_for_tick sign_message send_report/);
  const entered = analyse(halted(noGateway));
  expect.soft(entered.faultFlags).toEqual(['INVEP']);
  expect.soft(entered.diagnosis.summary).toMatch(/in call_secure_code jumped to secure memory/);
  expect.soft(analyse(snapshot(noGateway, 'msp_ns')).diagnosis).toMatchObject({
    summary: entered.diagnosis.summary,
  });

  // The core pushes a frame only if there is room above the limit.
  for (const crash of [halted(largeFrame), snapshot(largeFrame, 'psp')])
    check(crash, 'fill_buffer worker', 'entry', /overflowed its stack/);
  for (const crash of [halted(smallFrames), snapshot(smallFrames, 'psp')])
    check(crash, '', 'no-context', /overflowed its stack, probably recursing in count_down/);

  // QEMU ends itself on a lockup, so this is the HardFault handler's state with the pc of one.
  for (const pc of [0xeffffffe, 0xfffffffe]) {
    const first = /lockup.* The first fault: The code in derive_key .* 0xdead0000/;
    const report = check(halted(hardFault, { pc }), '?? derive_key reset_handler', 'entry', first);
    expect(report.signature.title).toBe('Lockup in derive_key');
    check(halted(hardFault, { pc, sp: hardFault.registers.sp - 24 }), '??', 'bad-return', /lockup/);
  }
});
