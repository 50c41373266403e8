// What the core needs from its host to read firmware. Each tool is loaded on first use, since most
// files need none and loading one takes a good part of a short command's time.
import type * as Crypto from 'node:crypto';
import { createRequire } from 'node:module';
import type * as Zlib from 'node:zlib';
import type * as Fzstd from 'fzstd';
import type { Decompress } from '../../../app/firmware/elf/elf-file.ts';
import type { Demangle } from '../../../app/firmware/symbols/symbolizer.ts';
import { plainBytes } from '../../base/read.ts';
import { WasmDemangler } from './wasm-demangler.ts';
import { unzstd } from './zstd.ts';

const packages = (): NodeJS.Require => createRequire(import.meta.url);

function inflate(packed: Uint8Array, size: number): Uint8Array {
  const { inflateSync } = packages()('node:zlib') as typeof Zlib;
  // With a byte to spare the result is one chunk, never copied. The stated size may be a lie, though.
  const chunkSize = Math.max(64, Math.min(size + 1, packed.length * 32));
  return plainBytes(inflateSync(packed, { maxOutputLength: Math.max(1, size), chunkSize }));
}

export const decompress: Decompress = (kind, packed, size) => {
  const unpacked =
    kind === 'zlib'
      ? inflate(packed, size)
      : unzstd(packages()('fzstd') as typeof Fzstd, packed, size);
  if (unpacked.length !== size) throw new RangeError(`Got ${unpacked.length} of ${size} bytes.`);
  return unpacked;
};

export const sha256 = (bytes: Uint8Array): Uint8Array =>
  (packages()('node:crypto') as typeof Crypto).createHash('sha256').update(bytes).digest();

let demangler: WasmDemangler | undefined;

export const demangle: Demangle = (mangled) => {
  if (!/^_[ZR]/.test(mangled)) return mangled;
  demangler ??= new WasmDemangler(packages().resolve('gecko-profiler-demangle/index_bg.wasm'));
  const name = demangler.demangle(mangled);
  // It drops the underscore of a name that it cannot read.
  return name === undefined || name === mangled.slice(1) ? mangled : name;
};
