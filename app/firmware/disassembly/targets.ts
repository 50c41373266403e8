// Finds and names what instructions refer to.
import { hex, type Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import type { ReadHalfword } from '../processors/instruction.ts';
import type { InstructionSet, ListedCode, Processor } from '../processors/processor.ts';
import type { Symbolizer } from '../symbols/symbolizer.ts';
import type { Line } from './line.ts';

/** Where flash begins at 0, small integers would all pass for pointers into it. */
const SMALLEST_POINTER = 0x100;

const LAST_NUMBER = /#?-?(0x)?[\da-f]+$/;

/** `name` or `name+0x1c`, for an address in a function or an object. */
function nameAddress(symbolizer: Symbolizer, address: Address): string | null {
  const symbol = symbolizer.symbols.objectAt(address) ?? symbolizer.symbols.functionAt(address);
  if (!symbol) return null;
  const offset = address - symbol.address;
  return symbolizer.displayName(symbol.name) + (offset === 0 ? '' : `+${hex(offset)}`);
}

/** Fills in the targets of one run of lines, in order: an address may take two instructions to build. */
export class TargetFinder {
  private readonly code: ListedCode;

  constructor(
    private readonly elf: ElfFile,
    private readonly processor: Processor,
    private readonly symbolizer: Symbolizer,
    read: ReadHalfword,
    globalPointer: Address | undefined,
  ) {
    this.code = { read, wordSize: elf.wordSize, globalPointer, firstParts: new Map() };
  }

  visit(set: InstructionSet, line: Line): void {
    if (line.label !== null) this.code.firstParts.clear();
    const reference = this.processor.disassembly?.referenceOf(set, line, this.code);
    if (!reference) return;
    const { kind, value } = reference;
    if (kind === 'branch') line.operands = line.operands.replace(LAST_NUMBER, hex(value));
    if (kind === 'constant') this.loads(line, value);
    else if (kind === 'sum') this.suggest(line, value);
    else if (kind === 'literal') {
      const loaded = reference.size === 4 ? this.wordAt(value) : undefined;
      if (loaded !== undefined) this.loads(line, loaded);
      line.target ??= value;
    } else [line.target, line.note] = [value, nameAddress(this.symbolizer, value)];
    // These two show their address as an operand already.
    if (kind !== 'branch' && kind !== 'address') line.note ??= hex(value);
  }

  /** For a word that may be an address, or just a number. */
  suggest(line: Line, value: number): void {
    const code = this.processor.codeAddress(value);
    const address = this.symbolizer.symbols.functionAt(code)?.address === code ? code : value;
    const name = value < SMALLEST_POINTER ? null : nameAddress(this.symbolizer, address);
    const isInside = name?.includes('+0x') && this.symbolizer.symbols.functionAt(address);
    if (name !== null && !isInside) [line.target, line.note] = [address, name];
  }

  private loads(line: Line, value: number): void {
    this.suggest(line, value);
    line.note = `= ${hex(value)}${line.note === null ? '' : ` ${line.note}`}`;
  }

  private wordAt(address: Address): number | undefined {
    const section = this.elf.loadedSectionAt(address);
    return (
      section &&
      unlessDamaged(() =>
        this.elf
          .reader(section)
          .at(address - section.address)
          .u32(),
      )
    );
  }
}
