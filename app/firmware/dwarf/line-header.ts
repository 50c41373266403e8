import type { Reader } from '../../base/reader.ts';
import { AT, FORM } from './constants.ts';
import { readValue, type UnitEncoding, type RawValue } from './forms.ts';
import { joinSourcePath } from './source-path.ts';
import type { Unit } from './unit.ts';

const LNCT_PATH = 1;
const LNCT_DIRECTORY_INDEX = 2;

interface PathEntry {
  path: RawValue | undefined;
  folder: number;
}

/** The header of a table in .debug_line: how to run its program, and its files. */
export class LineHeader {
  readonly instructionSize: number;
  readonly startsAsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode has, from opcode 1 on. */
  readonly operandCounts: Uint8Array;
  private readonly version: number;
  private readonly folders: PathEntry[];
  private readonly files: PathEntry[];
  private readonly paths = new Map<number, string | undefined>();

  /** @param table Follows the table's length. It is left at the program. */
  constructor(
    private readonly unit: Unit,
    private readonly table: Reader,
    offsetSize: number,
  ) {
    const version = (this.version = table.u16());
    if (version < 2 || version > 5) throw table.damage(`version ${version} is unknown`);
    if (version === 5) table.skip(2);
    const header = table.cut(table.word(offsetSize));
    this.instructionSize = header.u8();
    if (version >= 4) header.skip(1);
    this.startsAsStatement = header.u8() !== 0;
    this.lineBase = (header.u8() << 24) >> 24;
    this.lineRange = header.u8();
    if (this.lineRange === 0) throw header.damage('its line range is 0');
    this.operandCounts = header.take(header.u8() - 1);
    if (version === 5) {
      const encoding = { ...unit.encoding, offsetSize };
      this.folders = readDescribedEntries(header, encoding);
      this.files = readDescribedEntries(header, encoding);
      return;
    }
    // Before DWARF 5 both lists count from 1, and folder 0 is the compiler's.
    this.folders = [{ path: undefined, folder: 0 }];
    this.files = [{ path: undefined, folder: 0 }];
    while (header.bytes[header.offset] !== 0) {
      this.folders.push({ path: readValue(header, FORM.string, unit.encoding), folder: 0 });
    }
    header.skip(1);
    while (header.remaining > 0 && header.bytes[header.offset] !== 0) this.defineFile(header);
  }

  /** Reads a file entry in the form used before DWARF 5. */
  defineFile(reader: Reader): void {
    const path = readValue(reader, FORM.string, this.unit.encoding);
    this.files.push({ path, folder: reader.uleb() });
    reader.uleb();
    reader.uleb();
  }

  /** The full path of a file, by the number that rows and entries give it. */
  path(file: number): string | undefined {
    if (!this.paths.has(file)) this.paths.set(file, this.joinPath(this.files[file]));
    return this.paths.get(file);
  }

  private joinPath(file: PathEntry | undefined): string | undefined {
    const name = this.textOf(file);
    if (!file || name === undefined) return undefined;
    const folder = this.textOf(this.folders[file.folder]) ?? '';
    const path = joinSourcePath(folder, name);
    if (this.version === 5 && file.folder === 0 && folder !== '') return path;
    const base = this.unit.root.string(AT.compDir) ?? this.textOf(this.folders[0]) ?? '';
    return joinSourcePath(joinSourcePath(base, folder), name);
  }

  private textOf(entry: PathEntry | undefined): string | undefined {
    return entry?.path && this.unit.stringOf(entry.path, this.table);
  }
}

function readDescribedEntries(header: Reader, encoding: UnitEncoding): PathEntry[] {
  const fields = Array.from({ length: header.u8() }, () => ({
    content: header.uleb(),
    form: header.uleb(),
  }));
  const count = header.uleb();
  if (count > header.remaining) throw header.damage(`it cannot hold ${count} paths`);
  return Array.from({ length: count }, () => {
    const entry: PathEntry = { path: undefined, folder: 0 };
    for (const { content, form } of fields) {
      const raw = readValue(header, form, encoding);
      if (content === LNCT_PATH) entry.path = raw;
      else if (content === LNCT_DIRECTORY_INDEX) entry.folder = raw.value;
    }
    return entry;
  });
}
