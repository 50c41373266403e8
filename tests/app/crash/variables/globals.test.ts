import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { searchGlobals } from '../../../../app/crash/variables/globals.ts';
import { variableLines } from '../../../../app/crash/variables/lines.ts';
import { DebugTarget } from '../../../../app/crash/variables/debug-target.ts';
import { openFirmware } from '../../../firmware/capture.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import { allShown, globalsByName, shown } from '../../../support/variables.ts';
import { CrashMemory } from '../../../../app/crash/model/memory.ts';

/** Runs each command in a new folder, and opens the `out.elf` that they make. */
function built(context, ...commands) {
  needPrograms(context, ...commands.map(([program]) => program));
  const cwd = scratch();
  for (const [program, ...args] of commands) execFileSync(program, args, { cwd, stdio: 'pipe' });
  return openFirmware(readBytes(join(cwd, 'out.elf')));
}

const compiling = (flags) => [
  ...`arm-none-eabi-gcc -g -w -nostdlib -fdata-sections -Wl,--gc-sections -o out.elf ${flags}`.split(
    ' ',
  ),
  fixture('variables/statics.c'),
];

test.for(['-gdwarf-5', '-gdwarf-2 -gstrict-dwarf', '-gdwarf-3 -mbig-endian'])(
  "constants come from the ELF, and a variable's first value never does: %s",
  (flags, context) => {
    const globals = globalsByName(new DebugTarget(built(context, compiling(flags))));
    const values = JSON.parse(JSON.stringify(allShown(globals)).replace(/0x[\da-f]{8} /g, ''));
    expect(values).toEqual({
      packet: '{kind = 7, odd = -3, across = 36984440, stamp = -81985529216486895}',
      flags: '{READY | STALE, BUSY, 4}',
      name: '"fan"',
      unterminated: '"ok"',
      names: '{"fan", null}',
      root: '1.5 - 2i',
      handlers: '{<twice>}',
      'twice::factor': '{2}',
      initialised: 'not-captured',
      zeroed: 'not-captured',
      kept: expect.stringMatching(/^\{<packet>, <flags>/),
    });
    expect(globals.initialised.describe().note).toContain('only its value at start-up');
    expect(globals.handlers.describe()).toMatchObject({
      type: 'int (*const [1])(int)',
      fromElf: true,
    });
  },
);

test('captured memory gives a global, comes first, and is found by name or address', (context) => {
  const firmware = built(context, compiling('-O1'));
  const address = Number(globalsByName(new DebugTarget(firmware)).initialised.describe().address);
  const regions = [0, 2].map((at) => ({ address: address + at, bytes: Uint8Array.of(at + 1, 0) }));
  const target = new DebugTarget(firmware, new CrashMemory(regions, firmware.elf));
  expect(shown(globalsByName(target).initialised)).toBe(String(0x30001));
  const found = (search) =>
    searchGlobals(target, search).map(({ global, kind }) => `${global.name} ${kind}`);
  expect(found('ED')).toEqual(['initialised captured', 'unterminated constant', 'zeroed missing']);
  expect(found(`0x${(address + 3).toString(16)}`)).toEqual(['initialised captured']);
});

test("Rust's values and types are written as Rust writes them", (context) => {
  const compile = '-g --crate-type=lib --emit=obj -Crelocation-model=static -o out.o'.split(' ');
  const firmware = built(
    context,
    ['rustc', ...compile, fixture('variables/statics.rs')],
    ['ld.lld', '--entry=0', '-o', 'out.elf', 'out.o'],
  );
  const { 'statics::LONG': long, ...globals } = globalsByName(new DebugTarget(firmware));
  expect(allShown(globals)).toEqual({
    'statics::CHARS': String.raw`['a', 'é', '\n', '\'', '\u{200b}']`,
    'statics::COMMANDS': '[Stop, Move { x: -1, y: 2 }, Say("hi")]',
    'statics::GRID': '[[1, 2], [3, 4], [5, 6]]',
    'statics::LIMITS': '[Some(7), None]',
    'statics::MOTOR': 'Motor { id: (7,), done: Ok(()) }',
    'statics::NICHES': '[None, Some(true)]',
    'statics::SLICE': '[1, 2, 3]',
    'statics::TUPLE': '(1, (), Meters(2.0), Marker)',
  });
  expect(globals['statics::GRID'].describe().type).toBe('[[u8; 2]; 3]');
  expect(globals['statics::MOTOR'].child(0).describe().type).toBe('(u8,)');
  const children = long.children(0, 40).map((child) => child.describe());
  expect(variableLines({ ...long.describe(), children })).toEqual([
    '([u8; 40]) statics::LONG = [9 <40 times>]',
  ]);
});

test.for(['thumbv7m', 'riscv32'])('pointers to members are legible on %s', (processor, context) => {
  const compile = `--target=${processor}-none-elf -g -fno-exceptions -c -o out.o`.split(' ');
  const firmware = built(
    context,
    ['clang', ...compile, fixture('variables/member-pointers.cc')],
    ['ld.lld', '--entry=0', '-o', 'out.elf', 'out.o'],
  );
  expect(allShown(globalsByName(new DebugTarget(firmware)))).toEqual({
    field: 'offset 4',
    no_field: 'null',
    plain: expect.stringMatching(/^0x[\da-f]{8} <Motor::Stop>$/),
    first: 'virtual, slot 0',
    inherited: 'virtual, slot 1, this+4',
    no_method: 'null',
  });
});
