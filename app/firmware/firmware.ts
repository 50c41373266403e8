import type { Address } from '../base/address.ts';
import { toHex } from '../base/bytes.ts';
import { SnoutError } from '../base/error.ts';
import { memoize, once } from '../base/memoize.ts';
import { sha256 } from '../base/sha256.ts';
import { CodeImage } from './call-frames/code-image.ts';
import { Program } from './call-frames/program.ts';
import type { FindSplitFiles } from './dwarf/split-units.ts';
import { ElfFile, type Decompress } from './elf/elf-file.ts';
import { processorFor } from './processors/list.ts';
import { Symbolizer, type Demangle, type SourceFrame } from './symbols/symbolizer.ts';
import { TokenDatabase } from './tokens/database.ts';
import { readElfTokens } from './tokens/elf-entries.ts';

/** What reading an ELF needs from its host. */
export interface ElfTools {
  decompress: Decompress;
  demangle: Demangle;
  /** Without it, a build with -gsplit-dwarf has only its skeletons. */
  findSplitFiles?: FindSplitFiles;
  /** The host's own, which is many times faster. */
  sha256?: (bytes: Uint8Array) => Uint8Array;
}

/** How much an ELF can say about an address. */
export type Detail = 'lines' | 'functions' | 'stripped';

/** One build: its symbols, its code and its tokens, each read when first needed. */
export class Firmware {
  readonly elf: ElfFile;
  private tokenProblem: string | undefined;

  constructor(
    readonly name: string,
    bytes: Uint8Array,
    private readonly tools: ElfTools,
  ) {
    this.elf = new ElfFile(bytes, tools.decompress);
  }

  readonly symbolizer = once(
    () => new Symbolizer(this.elf, this.tools.demangle, this.tools.findSplitFiles),
  );

  /** The SHA-256 of the whole file, in hex. */
  readonly digest = once(() => toHex((this.tools.sha256 ?? sha256)(this.elf.bytes)));

  readonly code = once(() => new CodeImage(this.elf, this.symbolizer()));

  /** Null for a processor that cannot be unwound. */
  readonly program = once((): Program | null => {
    const processor = processorFor(this.elf);
    return processor ? new Program(processor, this.code()) : null;
  });

  readonly tokens = once((): TokenDatabase => {
    try {
      return new TokenDatabase(readElfTokens(this.elf));
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      this.tokenProblem = error.message;
      return new TokenDatabase();
    }
  });

  readonly framesAt = memoize((address: Address): SourceFrame[] =>
    this.symbolizer().framesAt(address, { asDebugger: true }),
  );

  get detail(): Detail {
    const { hasDebugInfo, symbols } = this.symbolizer();
    return hasDebugInfo ? 'lines' : symbols.isEmpty ? 'stripped' : 'functions';
  }

  /** The damage met so far. */
  get problems(): string[] {
    const problems = [
      ...this.symbolizer().problems,
      ...(this.tokenProblem ? [this.tokenProblem] : []),
    ];
    return problems.map((problem) => `${this.name}: ${problem}`);
  }
}
