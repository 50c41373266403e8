// Every defect of the sample firmware, provoked in QEMU in several builds.
import { describe, expect, test } from 'vitest';
import { needPrograms, scratch } from '../support/run.ts';
import { corpusElf } from '../support/snapshots.ts';
import { buildFirmware, programsFor, withoutSections } from './build.ts';
import { analyserFor, backtracesOf, captureCrashes, snapshotOf, tailCallsOf } from './capture.ts';

const BAD_ACCESS = 'Bad memory access in';
/** In the order of the firmware's inputs. */
const GROUPS = {
  'stale-route': `${BAD_ACCESS} route_lookup`,
  'empty-window': 'Division by zero in ratio',
  'unknown-mode': 'Undefined instruction in fan_for_mode',
  'odd-header': `${BAD_ACCESS} header_sequence`,
  'unhandled-opcode': 'Bad function pointer in dispatch',
  'bad-block': 'Assert in flash_program: block < block_count. Block %u of %u',
  'long-payload': 'Assert in reject_packet: packet->length <= 24. Payload of %u bytes for node %u',
  'directory-loop': 'Stack overflow in directory_size',
  'chain-loop': 'Stack overflow in chain_length',
  'zero-debounce': 'Division by zero in debounce_slot',
  'bad-gain-table': `${BAD_ACCESS} pid_terms`,
  'freed-relay': `${BAD_ACCESS} thermo::hal::Relay::Level`,
  'deep-rule': 'Division by zero in evaluate_rule',
  'coprocessor-silent':
    'Assert in watch_coprocessor: missed_heartbeats < 3. Core %d missed %u heartbeats',
};
const ALL = Object.keys(GROUPS);
/** These need neither a stack guard nor a processor that traps more than bad addresses. */
const PORTABLE = ['stale-route', 'unhandled-opcode', 'bad-block', 'long-payload', 'freed-relay'];

const keys = new Map();

function check(elf, build, bugs, slowness = undefined) {
  const inputs = bugs.map((bug, i) => [ALL.indexOf(bug) + 1, 3 + ((5 * i) % 17)]);
  const captures = captureCrashes(elf, build, inputs, slowness);
  const folder = scratch();
  const variants = [[], ['.debug_frame'], ['.debug_frame', '.eh_frame', '.ARM.exidx']];
  for (const removed of variants) {
    const analyse = analyserFor(withoutSections(folder, elf, removed));
    captures.forEach((capture, i) => {
      const label = `${bugs[i]} without [${removed}]`;
      const snapshot = snapshotOf(capture);
      const report = analyse(snapshot);
      expect(backtracesOf(report), label).toEqual(backtracesOf(capture));
      expect(tailCallsOf(report), label).toEqual(tailCallsOf(capture));
      expect(report.signature.title, label).toBe(GROUPS[bugs[i]]);
      if (!keys.has(bugs[i])) keys.set(bugs[i], report.signature.key);
      expect(report.signature.key, label).toBe(keys.get(bugs[i]));

      for (const thread of snapshot.threads) thread.rawStack = thread.rawStack.subarray(0, 200);
      const cut = analyse(snapshot);
      expect(cut.signature, `${label}, cut short`).toEqual(report.signature);
      for (const [name, lines] of Object.entries(backtracesOf(cut)))
        expect(lines, `${label}, cut short`).toEqual(
          backtracesOf(capture)[name].slice(0, lines.length),
        );
    });
  }
  return captures;
}

describe("gives GDB's frames and one group for each defect", () => {
  test.for([
    ['thermostat-clang.elf', 'thermostat clang m3', ALL],
    ['thermostat-m4f.elf', 'thermostat gcc m4f', ALL],
    [
      'thermostat-gcc-O0.elf',
      'thermostat gcc m3',
      ['directory-loop', 'chain-loop', 'zero-debounce'],
    ],
    ['thermostat-gcc-lto.elf', 'thermostat gcc m3', ['long-payload', 'chain-loop', 'freed-relay']],
  ])('%s', ([name, build, bugs], context) => {
    needPrograms(context, ...programsFor(build));
    check(corpusElf(name), build, bugs);
  });

  test.for([
    'thermostat gcc m0 -Os -gdwarf-3 -funwind-tables',
    'thermostat gcc rv32 -Os -msave-restore -fasynchronous-unwind-tables',
  ])('%s', (build, context) => {
    needPrograms(context, ...programsFor(build));
    check(buildFirmware(scratch(), build), build, PORTABLE);
  });

  test("an overflow that only the tick's check sees, with flash away from 0", (context) => {
    const build = 'thermostat gcc m33 -O2 -gdwarf-2 -DHARD_FAULT_ONLY';
    needPrograms(context, ...programsFor(build));
    const [capture] = check(buildFirmware(scratch(), build), build, ['directory-loop'], 10);
    expect(capture.crash.map((frame) => frame.function)).toContain('os_check_stack');
  });
});
