import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CrashMemory } from '../../../../app/crash/model/memory.ts';
import { readLinkerMap } from '../../../../app/workspace/sizes/linker-map.ts';
import { looksLikeLinkerMap } from '../../../../app/workspace/sizes/recognise.ts';
import { measure } from '../../../../app/workspace/sizes/usage.ts';
import { openBuild } from '../../../../main/workspace/sizes/files.ts';
import { findLayout } from '../../../../main/workspace/sizes/layout.ts';
import { fixture } from '../../../support/paths.ts';
import { scratch } from '../../../support/run.ts';
import { imageOf } from '../../../support/sizes.ts';

const AXF = fixture('field/armlink-image/app.axf');
const ESP = fixture('field/idf-sizes/app.elf');

function usageOf(path, ...files) {
  const build = openBuild(path);
  return measure(build, findLayout(build, { files }));
}

function written(text) {
  const path = join(scratch(), 'link.map');
  writeFileSync(path, text);
  return path;
}

const regionsOf = ({ summary }) =>
  summary.regions.map(({ name, kind, used, length }) => `${name} ${kind} ${used}/${length}`);

test("armlink's compressed data is stored after the code, and takes its full size in RAM", () => {
  expect(usageOf(AXF).summary).toMatchObject({ flash: 80, ram: 768 });
  const build = openBuild(AXF);
  expect(imageOf(build)).toEqual(Buffer.concat([Buffer.alloc(64, 0x11), Buffer.alloc(16, 0x22)]));
  const memory = new CrashMemory([], build.elf);
  expect(memory.run(0x8000000, 1)?.bytes).toEqual(Uint8Array.of(0x11));
  expect(memory.run(0x20000000, 1)).toBeUndefined();
});

test("armlink's map gives regions and objects, with or without load addresses", () => {
  const map = readFileSync(fixture('outputs/armlink.map'), 'utf8');
  const older = map
    .replace(/Exec base: (\w+), Load base: \w+/g, 'Base: $1')
    .replace(/^( +0x\w+) +(0x\w+|COMPRESSED|-)/gm, '$1')
    .replaceAll('\n', '\r\n');
  for (const text of [map, older]) {
    expect(looksLikeLinkerMap(text)).toBe(true);
    const usage = usageOf(AXF, written(text));
    expect(regionsOf(usage)).toEqual(['LR_IROM1 flash 80/65536', 'RW_IRAM1 ram 768/20480']);
    expect(usage.summary.warnings).toEqual([]);
    expect(usage.items.map(({ name, file, size }) => `${name} ${file} ${size}`)).toEqual([
      '[RESET] startup.o 8',
      '[!!!main] c_w.l/__main.o 22',
      '[padding] null 2',
      '[Region$$Table] null 32',
      '[compressed data] null 16',
      '[.data] pump.o 256',
      '[STACK] startup.o 512',
    ]);
  }
  const stale = usageOf(AXF, written(map.replace('0x00000200   Zero', '0x00000400   Zero')));
  expect(stale.summary.warnings[0]).toContain('is from another link');
});

test("IAR's map gives regions and objects", () => {
  const text = readFileSync(fixture('outputs/iar.map'), 'utf8');
  expect(looksLikeLinkerMap(text)).toBe(true);
  const { regions, inputs } = readLinkerMap(text)!;
  expect(regions).toEqual([
    { name: 'P1', origin: 0x8000000, length: 0x10000, attributes: '' },
    { name: 'P2', origin: 0x20000000, length: 0x5000, attributes: 'rw' },
  ]);
  expect(inputs!.map(({ name, object, start, end }) => [name, object, end - start])).toEqual([
    ['.intvec', 'startup.o', 8],
    ['.text.a_name_that_is_too_long', 'rt7M_tl.a(cmain.o)', 24],
    ['Initializer bytes', null, 32],
    ['.data', 'pump.o', 256],
    ['CSTACK', null, 512],
  ]);
  const fragment = usageOf(fixture('field/iar-map/m.elf'), fixture('field/iar-map/iar.map'));
  expect(fragment.summary.regions[0]).toMatchObject({ kind: 'flash', length: 65536 });
});

test("ESP-IDF's sections go by their names, and its dummies take no room", () => {
  const { summary, items } = usageOf(ESP);
  expect(summary).toMatchObject({ flash: 4096 + 1024, ram: 512 + 64 });
  expect(items.filter(({ section }) => section.includes('dummy'))).toEqual([]);
  const script = `MEMORY {
    iram0_0_seg (RX) : org = 0x40380000, len = 4K  iram0_2_seg (RX) : org = 0x42000020, len = 8K
    dram0_0_seg (RW) : org = 0x3fc80000, len = 4K  drom0_0_seg (R) : org = 0x3c000020, len = 1M }`;
  expect(regionsOf(usageOf(ESP, written(script)))).toEqual([
    'iram0_0_seg ram 512/4096',
    'iram0_2_seg flash 4096/8192',
    'dram0_0_seg ram 64/4096',
    'drom0_0_seg flash 1024/1048576',
  ]);
});
