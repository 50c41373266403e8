import type { Address } from '../base/address.ts';
import type { Reader } from '../base/reader.ts';
import { lastAtOrBefore } from '../base/search.ts';
import { RangeIndex, type AddressRange } from '../elf/range-index.ts';
import { cutRecord } from './forms.ts';
import { LineHeader } from './line-header.ts';
import { isTombstone } from './ranges.ts';
import type { Unit } from './unit.ts';

/** `DW_LNS_*` */
const LNS = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  setColumn: 5,
  negateStmt: 6,
  constAddPc: 8,
  fixedAdvancePc: 9,
} as const;

/** `DW_LNE_*` */
const LNE = { endSequence: 1, setAddress: 2, defineFile: 3, setDiscriminator: 4 } as const;

export interface LineRow {
  address: Address;
  file: number;
  /** 0 for code that belongs to no one line. */
  line: number;
  column: number;
  isStatement: boolean;
  hasDiscriminator: boolean;
}

/** The rows for one run of code, in order of address. */
export interface LineSequence extends AddressRange {
  rows: LineRow[];
}

/** One unit's table in .debug_line. */
export class LineTable {
  readonly header: LineHeader;
  readonly sequences: LineSequence[];
  private readonly index: RangeIndex<LineSequence>;

  constructor(unit: Unit, offset: number) {
    const section = unit.sections.at('.debug_line', offset);
    const { body, offsetSize } = unit.sections.metered(section, () => cutRecord(section));
    this.header = new LineHeader(unit, body, offsetSize);
    this.sequences = runProgram(body, this.header);
    this.index = new RangeIndex(this.sequences);
  }

  /** More than one where the linker left rows for code that it discarded or folded. */
  sequencesAt(address: Address): LineSequence[] {
    return this.index.at(address);
  }
}

/** The index of the last row at or before `address`, or -1. */
export function rowIndexAt(rows: LineRow[], address: Address): number {
  return lastAtOrBefore(rows, address, (row) => row.address);
}

function runProgram(program: Reader, header: LineHeader): LineSequence[] {
  const { instructionSize, lineBase, lineRange, operandCounts } = header;
  const opcodeBase = operandCounts.length + 1;
  const sequences: LineSequence[] = [];
  let rows: LineRow[] = [];
  let address = 0;
  let file = 1;
  let line = 1;
  let column = 0;
  let isStatement = header.startsAsStatement;
  let hasDiscriminator = false;
  let isDiscarded = false;

  const endSequence = (): void => {
    const start = rows[0]?.address ?? address;
    if (address > start && !isDiscarded) sequences.push({ start, end: address, rows });
    rows = [];
  };

  while (program.offset < program.end) {
    const opcode = program.u8();
    if (opcode >= opcodeBase || opcode === LNS.copy) {
      if (opcode >= opcodeBase) {
        address += Math.floor((opcode - opcodeBase) / lineRange) * instructionSize;
        line += lineBase + ((opcode - opcodeBase) % lineRange);
      }
      rows.push({ address, file, line, column, isStatement, hasDiscriminator });
      hasDiscriminator = false;
    } else if (opcode === LNS.setColumn) column = program.uleb();
    else if (opcode === LNS.negateStmt) isStatement = !isStatement;
    else if (opcode === LNS.advanceLine) line = (line + program.sleb()) >>> 0;
    else if (opcode === LNS.setFile) file = program.uleb();
    else if (opcode === LNS.advancePc) address += program.uleb() * instructionSize;
    else if (opcode === LNS.fixedAdvancePc) address += program.u16();
    else if (opcode === LNS.constAddPc) {
      address += Math.floor((255 - opcodeBase) / lineRange) * instructionSize;
    } else if (opcode !== LNS.extended) {
      for (let i = 0; i < operandCounts[opcode - 1]!; i++) program.uleb();
    } else {
      const operands = program.cut(program.uleb());
      const extended = operands.remaining > 0 ? operands.u8() : undefined;
      if (extended === LNE.setDiscriminator) hasDiscriminator = operands.uleb() !== 0;
      else if (extended === LNE.defineFile) header.defineFile(operands);
      else if (extended === LNE.setAddress) {
        const target = operands.word(operands.remaining);
        // Addresses only rise within a sequence, unless the linker has moved a part of it.
        if (target < address || isDiscarded) endSequence();
        address = target;
        isDiscarded = isTombstone(target);
      } else if (extended === LNE.endSequence) {
        endSequence();
        address = column = 0;
        file = line = 1;
        isStatement = header.startsAsStatement;
        hasDiscriminator = isDiscarded = false;
      }
    }
  }
  return sequences;
}
