import { decodeUtf8, encodeUtf8 } from '../../../app/base/bytes.ts';
import { Reader } from '../../../app/base/reader.ts';
import { readFileSync } from '../../base/guarded.ts';

/** In pages of 64 KiB. A short symbol can stand for a name of gigabytes; this is what stops it. */
export const MAX_DEMANGLER_PAGES = 64;
const MEMORY_SECTION = 5;

interface Exports {
  memory: { buffer: ArrayBuffer };
  demangle_any(pointer: number, length: number): [pointer: number, length: number];
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(pointer: number, size: number, alignment: number): void;
}

// Node has WebAssembly, but its types come only with the DOM's.
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

/**
 * Calls the module of gecko-profiler-demangle. The package's own glue is an ES module that imports
 * WebAssembly, which Node 20 cannot load, and no version of Node can load synchronously.
 */
export class WasmDemangler {
  private readonly module: object;
  private exports: Exports | undefined;

  constructor(path: string) {
    this.module = new WebAssembly.Module(withMemoryLimit(readFileSync(path)));
  }

  /** Undefined if the name makes the module fail. */
  demangle(mangled: string): string | undefined {
    // The one import sets up a table for JavaScript objects, and only strings cross here.
    const wasm = (this.exports ??= new WebAssembly.Instance(this.module, {
      './index_bg.js': { __wbindgen_init_externref_table: () => {} },
    }).exports);
    try {
      const input = encodeUtf8(mangled);
      const inputAt = wasm.__wbindgen_malloc(input.length, 1) >>> 0;
      new Uint8Array(wasm.memory.buffer).set(input, inputAt);
      const [outputAt, length] = wasm.demangle_any(inputAt, input.length);
      const name = decodeUtf8(new Uint8Array(wasm.memory.buffer, outputAt >>> 0, length));
      wasm.__wbindgen_free(outputAt, length, 1);
      return name;
    } catch {
      // A trap leaves the instance's stack and heap in disorder.
      this.exports = undefined;
      return undefined;
    }
  }
}

/** Gives the module's one memory a maximum size, which can be stated only in the module itself. */
function withMemoryLimit(code: Uint8Array): Uint8Array {
  const reader = new Reader(code, 'The demangler', true, 8);
  while (reader.u8() !== MEMORY_SECTION) reader.skip(reader.uleb());
  const start = reader.offset;
  const initialPages = reader.take(reader.uleb())[2]!;
  const [count, hasMaximum] = [1, 1];
  const memories = [count, hasMaximum, initialPages, MAX_DEMANGLER_PAGES];
  const section = Uint8Array.of(memories.length, ...memories);
  return Buffer.concat([code.subarray(0, start), section, code.subarray(reader.offset)]);
}
