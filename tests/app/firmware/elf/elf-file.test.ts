import { expect, test } from 'vitest';
import { ElfFile, EM_ARM } from '../../../../app/firmware/elf/elf-file.ts';
import { fixture, readBytes } from '../../../support/paths.ts';

const firmware = readBytes(fixture('crashes/elf/thermostat-gcc-O2.elf'));

test('reads the header, the sections and the build id', () => {
  const elf = new ElfFile(firmware);
  expect([elf.machine, elf.wordSize]).toEqual([EM_ARM, 4]);
  expect(elf.loadedSectionAt(0).name).toBe('.vectors');
  expect(elf.buildId()).toMatch(/^[0-9a-f]{40}$/);
});

test('reads a 64-bit file', () => {
  const elf = new ElfFile(readBytes(fixture('tokens/elf/sensor64.o')));
  expect(elf.wordSize).toBe(8);
  expect(elf.section('.symtab')).toBeDefined();
  expect(elf.buildId()).toBeNull();
});

test('says that a file is cut short', () => {
  expect(() => new ElfFile(firmware.subarray(0, 9000))).toThrow('it ends after 9000 bytes');
});
