// An install from git fetches every tracked file, and a stray core dump holds its machine's memory.
import { execFileSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { root } from '../support/paths.ts';
import { needPrograms, scratch, snout } from '../support/run.ts';
import { corpusCase } from '../support/snapshots.ts';

const MAX_FILE_BYTES = 1024 * 1024;
const [ET_CORE, MH_CORE] = [4, 4];
/** ARM, Xtensa and RISC-V. */
const MICROCONTROLLERS = [40, 94, 243];
/** The type and owner of NT_SIGINFO and NT_AUXV, the notes that only a Linux process has. */
const PROCESS_NOTES = ['IGISCORE\0', '\x06\0\0\0CORE\0'];

/** Whether this is the memory of a process on Linux, macOS or Windows, rather than of a microcontroller. */
function isComputersDump(bytes) {
  if (bytes.length < 20) return false;
  const magic = bytes.toString('latin1', 0, 4);
  if (magic.startsWith('\x1f\x8b'))
    return isComputersDump(
      gunzipSync(bytes.subarray(0, 64 << 10), { finishFlush: constants.Z_SYNC_FLUSH }),
    );
  if (magic === 'MDMP') return true;
  if (magic === '\xcf\xfa\xed\xfe') return bytes.readUInt32LE(12) === MH_CORE;
  if (magic !== '\x7fELF') return false;
  const half = (at) => (bytes[5] === 2 ? bytes.readUInt16BE(at) : bytes.readUInt16LE(at));
  if (half(16) !== ET_CORE) return false;
  if (bytes[4] !== 1 || !MICROCONTROLLERS.includes(half(18))) return true;
  return PROCESS_NOTES.some((note) => bytes.includes(note, 0, 'latin1'));
}

/** Of the files that are tracked, or that `git add` would take. */
function refusedIn(folder) {
  const list = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  const paths = execFileSync('git', list, { cwd: folder }).toString().split('\0');
  return paths.sort().flatMap((path) => {
    const stats = lstatSync(join(folder, path), { throwIfNoEntry: false });
    if (!stats?.isFile()) return [];
    if (stats.size > MAX_FILE_BYTES) return `${path} is larger than 1 MiB`;
    return isComputersDump(readFileSync(join(folder, path))) ? `${path} is a core dump` : [];
  });
}

test('the tree holds no large file, and no core dump of a computer', (context) => {
  if (!existsSync(join(root, '.git'))) context.skip('this is not a git checkout');
  expect(refusedIn(root)).toEqual([]);
});

test("a dump is known by its content, and a microcontroller's core file is let through", (context) => {
  needPrograms(context, 'git');
  const folder = scratch();
  execFileSync('git', ['init', '-q'], { cwd: folder });
  const { path, elfs } = corpusCase('null-call');
  snout(['crash', path, '--elf', elfs[0], '--core', join(folder, 'core')]);
  const board = readFileSync(join(folder, 'core'));
  const x86 = Buffer.from(board).fill(2, 4, 5).fill(62, 18, 19);
  const files = {
    'arm-linux': Buffer.concat([board, Buffer.from(PROCESS_NOTES[1], 'latin1')]),
    'large.bin': Buffer.alloc(2_000_001),
    mac: Buffer.from('cffaedfe0c00000100000000040000000000000000', 'hex'),
    'notes.txt': x86,
    'packed.gz': gzipSync(x86),
    windows: 'MDMP'.padEnd(32),
  };
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
  expect(refusedIn(folder).map((line) => line.split(' ')[0])).toEqual(Object.keys(files));
});
