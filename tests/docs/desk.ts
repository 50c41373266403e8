// A folder with the files that the manual's commands name.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cli, fixture, root } from '../support/paths.ts';
import { scratch } from '../support/run.ts';
import { corpusCase, corpusElf, encodeSnapshot } from '../support/snapshots.ts';
import { wireFixture } from '../support/wire.ts';

const crash = corpusCase('null-call');
const copies = {
  'snapshot.bin': crash.path,
  'field-crashes/a.bin': corpusCase('assert-block').path,
  'firmware.elf': crash.elfs[0],
  'out/firmware.elf': crash.elfs[0],
  'release.elf': corpusElf('thermostat-gcc-lto.elf'),
  'app.elf': fixture('field/boot-plus-app/app.elf'),
  'boot.elf': fixture('field/boot-plus-app/boot.elf'),
  'crash.bin': fixture('field/boot-plus-app/crash.snapshot'),
  'ram.bin': fixture('dumps/null-call/ram.bin'),
  'registers.txt': fixture('dumps/null-call/registers.txt'),
  'board.hdlc': wireFixture('logs.hdlc'),
  'device.log': join(root, 'resources/samples/logs/thermostat.log'),
  'native/kit': join(root, 'native/kit'),
  'native/demo': join(root, 'native/demo'),
  protos: fixture('project-data'),
  definitions: join(root, 'resources/sensors/definitions'),
  'thermometer.yaml': join(root, 'resources/sensors/tmp105.yaml'),
};

const compiling = (directory) =>
  ['host', 'stm32f429i'].map((target) => ({
    directory,
    file: '../main.c',
    command: `cc -c ../main.c -o ${target}/main.o`,
  }));

export function layDesk() {
  const desk = scratch();
  const written = {
    'bin/snout': `#!/bin/sh\nexec "${process.execPath}" "${cli}" "$@"\n`,
    'message.bin': Buffer.from('089601', 'hex'),
    'motor.proto':
      'syntax = "proto3"; message Speed { uint32 rpm = 1; } service Motor { rpc SetSpeed(Speed) returns (Speed); }',
    'crash.snapshot': encodeSnapshot({
      metadata: { fatal: true },
      memoryRegions: [{ address: 0xe000ed00, data: new Uint8Array(64) }],
    }),
    'out/compile_commands.json': JSON.stringify(compiling(join(desk, 'out'))),
    'pigweed.json': '{}',
    'third_party/pigweed/pigweed.txt': '',
  };
  for (const [name, from] of Object.entries(copies))
    cpSync(from, join(desk, name), { recursive: true });
  for (const [name, contents] of Object.entries(written)) {
    mkdirSync(dirname(join(desk, name)), { recursive: true });
    writeFileSync(join(desk, name), contents, { mode: 0o755 });
  }
  symlinkSync(join(root, 'resources'), join(desk, 'resources'));
  return desk;
}
