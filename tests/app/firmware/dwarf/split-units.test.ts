import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { DebugTarget } from '../../../../app/crash/variables/debug-target.ts';
import { declaredAt } from '../../../../app/crash/variables/scope.ts';
import { AT } from '../../../../app/firmware/dwarf/constants.ts';
import { expressionAt } from '../../../../app/firmware/dwarf/location-lists.ts';
import { decodeIn } from '../../../../app/firmware/dwarf/operations.ts';
import { Firmware } from '../../../../app/firmware/firmware.ts';
import { toolsFor } from '../../../../main/firmware/tools/split-files.ts';
import { buildElf, programsOf } from '../../../support/build-elf.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import { codeAddresses } from '../../../support/symbolizers.ts';
import { globalsByName } from '../../../support/variables.ts';

const open = (path, opened: string[] = []) =>
  new Firmware('app.elf', readBytes(path), toolsFor(path, opened));
const dwosIn = (folder) => readdirSync(folder).filter((name) => name.endsWith('.dwo'));

/** The frames at every address, their variables with types and locations, and the globals. */
function everything(path) {
  const firmware = open(path);
  const symbolizer = firmware.symbolizer();
  const target = new DebugTarget(firmware);
  const variablesOf = (call, pc) =>
    declaredAt(call, pc, undefined).map(({ die, name }) => {
      const { type, name: typeName } = target.types.of(die);
      const location = expressionAt(die, AT.location, pc);
      const steps = location && decodeIn(die.unit, location).map((step) => step.name);
      return `${typeName()} ${name} (${type.size}): ${steps?.join().replaceAll('addrx', 'addr')}`;
    });
  const code = codeAddresses(path).map((pc) => ({
    frames: symbolizer.framesAt(pc),
    variables: symbolizer.callsAt(pc).map((call) => variablesOf(call, pc)),
  }));
  const globals = Object.values(globalsByName(target)).map((node) => node.describe());
  return { code, globals, problems: firmware.problems };
}

test.for([
  ['gcc', '-gdwarf-4 -fdebug-types-section', 'dwp'],
  ['gcc', '-gdwarf-5 -fdebug-types-section -gz -mbig-endian', null],
  ['clang', '-gdwarf-4 -fsplit-dwarf-inlining', 'llvm-dwp'],
  ['clang-lto', '-gdwarf-5 -fdebug-types-section', 'llvm-dwp'],
])('%s %s gives the same as without -gsplit-dwarf', ([toolchain, flags, packer], context) => {
  needPrograms(context, ...programsOf(toolchain), ...(packer ? [packer] : []));
  const expected = everything(buildElf(scratch(), toolchain, `-O2 ${flags}`));
  expect(expected.code.some(({ frames }) => frames.length > 1)).toBe(true);
  const folder = scratch();
  const path = buildElf(folder, toolchain, `-O2 ${flags} -gsplit-dwarf`);
  const dwos = dwosIn(folder);
  expect(dwos.length).toBeGreaterThan(1);
  expect(everything(path)).toEqual(expected);
  if (!packer) return;
  execFileSync(packer, ['-o', 'any-name.dwp', ...dwos], { cwd: folder });
  for (const name of dwos) rmSync(join(folder, name));
  expect(everything(path)).toEqual(expected);
});

const IN_PEEK = 0x18e;
const MAIN_DWO = 'app.elf-main.dwo';
const sample = (name) => fixture('field/split-dwarf', name);

/** The sample's ELF, alone in a folder within another. */
function loneElf() {
  const path = join(scratch(), 'out', 'app.elf');
  mkdirSync(dirname(path));
  copyFileSync(sample('app.elf'), path);
  return path;
}

function lookUp(path, opened: string[] = []) {
  const firmware = open(path, opened);
  const frames = firmware.framesAt(IN_PEEK).map((frame) => `${frame.function}:${frame.line}`);
  return [frames.join(' '), ...firmware.problems];
}

test('without its .dwo file, a function has its name and line, and the problem names the file', () => {
  expect(lookUp(sample('app.elf'))).toEqual(['peek:5 poll:6']);
  expect(lookUp(loneElf())).toEqual(['poll:5', expect.stringContaining(`${MAIN_DWO} is missing`)]);
});

test('a stale or damaged .dwo file is named, and a right one further down wins', () => {
  const path = loneElf();
  const beside = join(dirname(path), MAIN_DWO);
  copyFileSync(sample('app.elf-start.dwo'), beside);
  expect(lookUp(path)).toEqual(['poll:5', expect.stringMatching(/main.dwo is from another build/)]);
  writeFileSync(beside, readBytes(sample(MAIN_DWO)).subarray(0, 900));
  expect(lookUp(path)).toEqual(['poll:5', expect.stringMatching(/main.dwo cannot be read.*cut/)]);
  mkdirSync(join(dirname(path), 'obj'));
  copyFileSync(sample(MAIN_DWO), join(dirname(path), 'obj', MAIN_DWO));
  expect(lookUp(path)).toEqual(['peek:5 poll:6']);
});

test('a path in an ELF does not lead out of the folders that were opened', () => {
  const path = loneElf();
  const above = dirname(dirname(path));
  copyFileSync(sample(MAIN_DWO), join(above, MAIN_DWO));
  symlinkSync(join(above, MAIN_DWO), join(dirname(path), MAIN_DWO));
  expect(lookUp(path)[0]).toBe('poll:5');
  expect(lookUp(path, [above])).toEqual(['peek:5 poll:6']);

  renameSync(join(above, MAIN_DWO), join(above, 'x.dwo'));
  for (const named of ['../x.dwo', '..\\x.dwo', join(above, 'x.dwo')]) {
    const found = (opened) => [...toolsFor(path, opened).findSplitFiles!({ id: '', path: named })];
    expect(found([])).toEqual([]);
    expect(found([above])).not.toEqual([]);
  }
});
