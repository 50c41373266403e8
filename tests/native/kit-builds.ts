// Builds of the kit, each made once for the test file that imports this, and their crashes in QEMU.
import { join } from 'node:path';
import { afterAll, beforeEach, expect } from 'vitest';
import { analyserFor } from '../firmware/capture.ts';
import { compile, compileBare, crashInQemu, link } from '../support/kit.ts';
import { fixture, readBytes, temporaryFolder } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';

const folder = temporaryFolder();
afterAll(folder.remove);
beforeEach((context) =>
  needPrograms(context, 'arm-none-eabi-gcc', 'clang', 'gcc', 'qemu-system-arm'),
);

const built = new Map();
export function once(key, build) {
  if (!built.has(key)) built.set(key, build(join(folder.path, key)));
  return built.get(key);
}

export function parseBuild(name) {
  const [compiler, cpu, optimize] = name.split(' ');
  return { compiler, cpu, optimize };
}

export const bare = (name) => once(name, (path) => compileBare(path, parseBuild(name)));

const LANGUAGES = { C: ['-std=c11'], 'C++': ['-xc++', '-std=c++11', '-fno-exceptions'] };

export function firmware(name, source, language = 'C') {
  return once(`${name} ${source} ${language}`, async (path) => {
    const objects = await Promise.all([
      bare(name),
      compile(path, parseBuild(name), [fixture('kit', source)], LANGUAGES[language]),
    ]);
    return link(join(path, 'firmware.elf'), parseBuild(name), objects.flat());
  });
}

export async function crash(name, scenario, elfMade = firmware(name, 'faults.c')) {
  const elf = await elfMade;
  const snapshot = await crashInQemu(scratch(), parseBuild(name), elf, scenario);
  const bytes = readBytes(snapshot);
  const report = analyserFor(elf)(bytes);
  expect(report.problems.filter((one) => !one.startsWith('The device'))).toEqual([]);
  expect(report.firmware.status).toBe('matched');
  return {
    ...report,
    bytes,
    size: bytes.length,
    values: Object.fromEntries(report.registers.map((one) => [one.name, Number(one.value)])),
    functions: report.crashFrames.map((frame) => frame.function),
  };
}
