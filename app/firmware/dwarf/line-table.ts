import type { Address } from '../../base/address.ts';
import type { Reader } from '../../base/reader.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { plural } from '../../base/text.ts';
import { RangeIndex, type AddressRange } from '../elf/range-index.ts';
import { cutRecord, quickUleb } from './forms.ts';
import { LineHeader } from './line-header.ts';
import { isTombstone } from './ranges.ts';
import type { Unit } from './unit.ts';

/** In one unit's table. */
export const MAX_LINE_ROWS = 8_000_000;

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

/** A row is packed as its address, file, line, and four times its column plus the two flags. */
const ROW_FIELDS = 4;

/** The rows for one run of code. They are unpacked on first use, as most are never needed. */
export class LineSequence implements AddressRange {
  private unpacked?: LineRow[];

  constructor(
    readonly start: Address,
    readonly end: Address,
    private readonly packed: Float64Array,
  ) {}

  /** In order of address. */
  get rows(): LineRow[] {
    if (this.unpacked) return this.unpacked;
    const { packed } = this;
    const rows: LineRow[] = [];
    for (let at = 0; at < packed.length; at += ROW_FIELDS) {
      const rest = packed[at + 3]!;
      rows.push({
        address: packed[at]!,
        file: packed[at + 1]!,
        line: packed[at + 2]!,
        column: rest >>> 2,
        isStatement: (rest & 2) !== 0,
        hasDiscriminator: (rest & 1) !== 0,
      });
    }
    return (this.unpacked = rows);
  }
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
  const packed = new Float64Array(Math.min(program.remaining, MAX_LINE_ROWS) * ROW_FIELDS);
  let sequenceAt = 0;
  let at = 0;
  let address = 0;
  let file = 1;
  let line = 1;
  let column = 0;
  let isStatement = header.startsAsStatement;
  let hasDiscriminator = false;
  let isDiscarded = false;

  const endSequence = (): void => {
    const start = at > sequenceAt ? packed[sequenceAt]! : address;
    if (address > start && !isDiscarded) {
      sequences.push(new LineSequence(start, address, packed.subarray(sequenceAt, at)));
    }
    sequenceAt = at;
  };

  while (program.offset < program.end) {
    const opcode = program.bytes[program.offset++]!;
    if (opcode >= opcodeBase || opcode === LNS.copy) {
      if (opcode >= opcodeBase) {
        address += Math.floor((opcode - opcodeBase) / lineRange) * instructionSize;
        line += lineBase + ((opcode - opcodeBase) % lineRange);
      }
      if (at === packed.length) {
        throw program.damage(`it has more than the limit of ${plural(MAX_LINE_ROWS, 'row')}`);
      }
      packed[at++] = address;
      packed[at++] = file;
      packed[at++] = line;
      packed[at++] = 4 * column + (isStatement ? 2 : 0) + (hasDiscriminator ? 1 : 0);
      hasDiscriminator = false;
    } else if (opcode === LNS.setColumn) column = quickUleb(program);
    else if (opcode === LNS.negateStmt) isStatement = !isStatement;
    else if (opcode === LNS.advanceLine) line = (line + program.sleb()) >>> 0;
    else if (opcode === LNS.setFile) file = quickUleb(program);
    else if (opcode === LNS.advancePc) address += program.uleb() * instructionSize;
    else if (opcode === LNS.fixedAdvancePc) address += program.u16();
    else if (opcode === LNS.constAddPc) {
      address += Math.floor((255 - opcodeBase) / lineRange) * instructionSize;
    } else if (opcode !== LNS.extended) {
      for (let i = 0; i < operandCounts[opcode - 1]!; i++) program.uleb();
    } else {
      const size = quickUleb(program);
      const start = program.skip(size);
      const extended = size > 0 ? program.bytes[start] : undefined;
      if (extended === LNE.setDiscriminator) hasDiscriminator = program.bytes[start + 1] !== 0;
      else if (extended === LNE.defineFile) header.defineFile(program.at(start + 1));
      else if (extended === LNE.setAddress) {
        const target = program.at(start + 1).word(size - 1);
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
