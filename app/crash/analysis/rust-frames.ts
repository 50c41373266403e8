// Tells the frames of Rust's libraries and runtimes from those of the project.
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';

const LIBRARY_CRATE =
  /^(core|alloc|std|compiler_builtins|__rustc|cortex_m(_rt|_semihosting)?|riscv(_rt)?|xtensa_lx(_rt)?|critical_section|volatile_register|vcell|defmt(_rtt)?|panic_(abort|halt|itm|persist|probe|reset|rtt_target|semihosting))$/;
/**
 * cortex-m links a prebuilt crate called `lib` for its instructions, and `panic!` may define a
 * function within the one that uses it.
 */
const HELPER = /^lib::(inline::)?__|^__(udf|bkpt)$|::panic_cold_(explicit|display)$/;
/** A macro's lines count for the function that uses it, so they do not say whose that is. */
const MACRO_FILE = /[\\/](macros[\\/]mod|macros|panic)\.rs$/;
/** Every panic passes through one of these, whatever the handler is called. */
const PANIC = /^(core::panicking::|defmt::export::panic$|(__rustc::)?rust_begin_unwind$)/;

export const isRust = ({ file }: SourceFrame): boolean => file?.endsWith('.rs') ?? false;

/** By the crate's folder, such as `library/core/src` or `cortex-m-0.7.7/src`. */
function isLibraryFile(file: string): boolean {
  const crate =
    /(?:^|[\\/])library[\\/]([\w-]+)[\\/]/.exec(file) ?? /[\\/]([\w-]+?)-\d+\.\d+\.\d/.exec(file);
  return LIBRARY_CRATE.test(crate?.[1]!.replaceAll('-', '_') ?? '');
}

export function isRustLibrary(frame: SourceFrame): boolean {
  const { function: name, file } = frame;
  if (name === null || (file !== null && !isRust(frame))) return false;
  if (HELPER.test(name)) return true;
  const crate = /^(\w+)::/.exec(name)?.[1];
  if (crate !== undefined) return LIBRARY_CRATE.test(crate);
  // The project may implement a library's trait, or its own trait for a library's type.
  if (file !== null && !MACRO_FILE.test(file)) return isLibraryFile(file);
  if (!name.startsWith('<')) return false;
  const crates = [...name.matchAll(/(?:^<[&*[( ]*(?:mut |const |dyn )?| as )(\w+)::/g)];
  return crates.every(([, one]) => LIBRARY_CRATE.test(one!));
}

/** The outermost frame that is part of a panic, or -1. The frames within it are the handler's. */
export const findPanic = (frames: SourceFrame[]): number =>
  frames.findLastIndex(
    ({ function: name, file }) =>
      PANIC.test(name ?? '') || /[\\/]core[\\/]src[\\/]panicking\.rs$/.test(file ?? ''),
  );
