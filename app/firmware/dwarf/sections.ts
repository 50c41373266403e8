import { SnoutError } from '../../base/error.ts';
import { Reader } from '../../base/reader.ts';

export const MAX_PROBLEMS = 20;
/**
 * Limits the bytes parsed to this many times a section's size. Only records made to overlap come
 * near it.
 */
export const MAX_SECTION_PASSES = 16;
const FREE_BYTES = 1 << 20;

/** An ELF file, or one unit's share of a .dwo or .dwp file. An absent section is empty. */
export interface SectionSource {
  reader(name: string): Reader;
}

/** The debug sections of a file, unpacked on first use, and what has been found wrong in them. */
export class DebugSections {
  /** Warnings for the user about damaged debug information. */
  readonly problems: string[] = [];
  private readonly readers = new Map<string, Reader>();
  private readonly parsedBytes = new Map<string, number>();

  /** @param passOn Takes the problems instead, where the file is only a part of a build. */
  constructor(
    private readonly source: SectionSource,
    private readonly passOn?: (problem: string) => void,
  ) {}

  /** A new cursor. A section that is absent or cannot be unpacked is empty. */
  at(name: string, offset = 0): Reader {
    let reader = this.readers.get(name);
    if (!reader) {
      reader = this.attempt(() => this.source.reader(name)) ?? new Reader(new Uint8Array(), name);
      this.readers.set(name, reader);
    }
    return reader.at(offset);
  }

  /** Runs `work`. If its input is damaged, notes that and gives undefined. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      this.report(error.message);
      return undefined;
    }
  }

  report(problem: string): void {
    if (this.passOn) this.passOn(problem);
    else if (this.problems.length < MAX_PROBLEMS && !this.problems.includes(problem)) {
      this.problems.push(problem);
    }
  }

  /** Runs `parse`, unless so much of the section has been parsed that its records must overlap. */
  metered<T>(reader: Reader, parse: () => T): T {
    const { what, offset } = reader;
    const parsed = this.parsedBytes.get(what) ?? 0;
    if (parsed > reader.bytes.length * MAX_SECTION_PASSES + FREE_BYTES) {
      throw reader.damage(`its records overlap more than ${MAX_SECTION_PASSES} times over`);
    }
    try {
      return parse();
    } finally {
      this.parsedBytes.set(what, parsed + reader.offset - offset);
    }
  }
}
