// What the core needs from its host to read firmware. Each tool is loaded on first use, since most
// files need none and loading one takes a good part of a short command's time.
import { createRequire } from 'node:module';
import type * as Zlib from 'node:zlib';
import type * as Fzstd from 'fzstd';
import type { Decompress } from '../../app/elf/elf-file.ts';
import type { Demangle } from '../../app/symbols/symbolizer.ts';
import { plainBytes } from '../files/read.ts';
import { WasmDemangler } from './wasm-demangler.ts';

/** As in the zstd program. */
const MAX_ZSTD_WINDOW_BYTES = 1 << 27;
const ZSTD_SINGLE_SEGMENT = 0x20;

const packages = (): NodeJS.Require => createRequire(import.meta.url);

function inflate(packed: Uint8Array, size: number): Uint8Array {
  const { inflateSync } = packages()('node:zlib') as typeof Zlib;
  // With a byte to spare the result is one chunk, never copied. The stated size may be a lie, though.
  const chunkSize = Math.max(64, Math.min(size + 1, packed.length * 32));
  return plainBytes(inflateSync(packed, { maxOutputLength: Math.max(1, size), chunkSize }));
}

function unzstd(packed: Uint8Array, size: number): Uint8Array {
  // fzstd moves its whole window for every block, so a damaged header could keep it busy for long.
  const hasWindow = (packed[4]! & ZSTD_SINGLE_SEGMENT) === 0;
  if (hasWindow && 2 ** (10 + (packed[5]! >> 3)) > MAX_ZSTD_WINDOW_BYTES) {
    throw new RangeError('The window is too large.');
  }
  const fzstd = packages()('fzstd') as typeof Fzstd;
  const unpacked = new Uint8Array(size);
  let length = 0;
  new fzstd.Decompress((chunk) => {
    // This throws at the first chunk that does not fit.
    unpacked.set(chunk, length);
    length += chunk.length;
  }).push(packed, true);
  return unpacked.subarray(0, length);
}

export const decompress: Decompress = (kind, packed, size) => {
  const unpacked = kind === 'zlib' ? inflate(packed, size) : unzstd(packed, size);
  if (unpacked.length !== size) throw new RangeError(`Got ${unpacked.length} of ${size} bytes.`);
  return unpacked;
};

let demangler: WasmDemangler | undefined;

export const demangle: Demangle = (mangled) => {
  if (!/^_[ZR]/.test(mangled)) return mangled;
  demangler ??= new WasmDemangler(packages().resolve('gecko-profiler-demangle/index_bg.wasm'));
  const name = demangler.demangle(mangled);
  // It drops the underscore of a name that it cannot read.
  return name === undefined || name === mangled.slice(1) ? mangled : name;
};
