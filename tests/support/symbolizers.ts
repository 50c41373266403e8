// Snout's symbolizer, and the two references that it is compared with.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hex } from '../../app/base/address.ts';
import { ElfFile, isExecutable } from '../../app/firmware/elf/elf-file.ts';
import { Symbolizer } from '../../app/firmware/symbols/symbolizer.ts';
import { toolsFor } from '../../main/firmware/tools/split-files.ts';
import { decompress, demangle } from '../../main/firmware/tools/tools.ts';
import { readBytes, temporaryFolder } from './paths.ts';

const EM_X86_64 = 62;
const output = { encoding: 'utf8', maxBuffer: 1 << 30, stdio: ['pipe', 'pipe', 'ignore'] } as const;

export const openElf = (path) => new ElfFile(readBytes(path), decompress);
export const openSymbolizer = (path) =>
  new Symbolizer(openElf(path), demangle, toolsFor(path).findSplitFiles);

/** Every address where an instruction could begin. */
export function codeAddresses(path) {
  const elf = openElf(path);
  const step = elf.machine === EM_X86_64 ? 1 : 2;
  return elf.sections
    .filter(isExecutable)
    .flatMap(({ address, size }) =>
      Array.from({ length: Math.ceil(size / step) }, (_, i) => address + i * step),
    );
}

/** For each address, llvm-symbolizer's frames in our form. Names are as in the file. */
export function llvmFrames(path, addresses) {
  const input = addresses.map((address) => `${hex(address)}\n`).join('');
  const text = execFileSync('llvm-symbolizer', [`--obj=${path}`, '--no-demangle'], {
    ...output,
    input,
  });
  const known = (value) => (value === '??' ? null : value);
  return text
    .trimEnd()
    .split('\n\n')
    .map((block) =>
      [...block.matchAll(/(.*)\n(.*):(\d+):(\d+)/g)].map(([, name, file, line, column]) => ({
        function: known(name),
        // With no line, a bare file name comes from the symbol table.
        file: line === '0' && !/[\\/]/.test(file) ? null : known(file),
        line: Number(line) || null,
        column: Number(column) || null,
      })),
    );
}

/** Where our frames differ from llvm-symbolizer's. Use it on the ELF that `reference` names, if given. */
export function differencesFromLlvm(path, addresses = codeAddresses(path), reference = path) {
  const symbolizer = openSymbolizer(path);
  const place = ({ file, line, column }) => `${file}:${line}:${column}`;
  return llvmFrames(reference, addresses).flatMap((theirs, i) => {
    const address = addresses[i];
    const ours = symbolizer.framesAt(address);
    const depth = theirs.findIndex(
      (frame, depth) =>
        !ours[depth] ||
        place(frame) !== place(ours[depth]) ||
        !namesAgree(symbolizer, address, ours[depth], frame.function),
    );
    if (depth < 0 && ours.length === theirs.length) return [];
    const show = (frame) => frame && `${frame.function} ${place(frame)}`;
    return [{ address: hex(address), depth, ours: show(ours[depth]), llvm: show(theirs[depth]) }];
  });
}

/** llvm-symbolizer leaves some names unqualified, and names any label or mapping symbol. */
function namesAgree(symbolizer, address, { function: ours, inlined }, theirs) {
  if (theirs === null) return inlined ? ours === null : true;
  const bare = (name) => {
    let shorter = name.replace(/<lambda.*>$/, (type) => (/^~?</.test(name) ? '{lambda}' : type));
    shorter = shorter.replace(/operator ?[<>=-]+ ?/, 'operator');
    while (shorter !== (shorter = shorter.replace(/<[^<>]*>/g, '')));
    return shorter.replace(/operator .*/, 'operator');
  };
  const name = symbolizer.displayName(theirs);
  if (ours === name || (ours !== null && `::${bare(ours)}`.endsWith(`::${bare(name)}`)))
    return true;
  // The demangler fails on a few names, and ours then come from the entries.
  if (name.startsWith('_Z')) return ours !== null && !ours.startsWith('_Z');
  if (inlined) return false;
  const { symbols } = symbolizer;
  if (symbols.aliasesAt(address).includes(theirs)) return symbols.aliasesAt(address).length > 1;
  // A name that is no function's: a label within one, or data.
  return !/^_[ZR]/.test(theirs) || ours === null;
}

/** For each address, the `file:line` that GDB gives it, without the folder. */
export function gdbLines(path, addresses) {
  const folder = temporaryFolder();
  const script = join(folder.path, 'lines.gdb');
  writeFileSync(script, addresses.map((address) => `info line *${hex(address)}\n`).join(''));
  const text = execFileSync('gdb-multiarch', ['-nx', '-batch', '-x', script, path], output);
  folder.remove();
  return text
    .trimEnd()
    .split('\n')
    .map((answer) => /^Line (\d+) of "(?:.*\/)?(.*?)"/.exec(answer))
    .map((match) => match && `${match[2]}:${match[1]}`);
}
