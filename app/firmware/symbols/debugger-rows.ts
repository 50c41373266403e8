import type { Address } from '../../base/address.ts';
import type { LineHeader } from '../dwarf/line-header.ts';
import { rowIndexAt, type LineRow, type LineSequence } from '../dwarf/line-table.ts';

const keptRows = new WeakMap<LineSequence, LineRow[]>();

/**
 * The row that GDB reports for an address. Where several rows share an address it takes the last
 * that begins a statement, and code of line 0 counts as part of the line before.
 */
export function debuggerRowAt(
  sequence: LineSequence,
  header: LineHeader,
  address: Address,
): LineRow | undefined {
  const rows = keptRows.get(sequence) ?? keepRows(sequence, header);
  keptRows.set(sequence, rows);
  const last = rowIndexAt(rows, address);
  for (let i = last; i >= 0 && rows[i]!.address === rows[last]!.address; i--) {
    if (rows[i]!.isStatement) return rows[i];
  }
  return rows[last];
}

function keepRows({ rows }: LineSequence, header: LineHeader): LineRow[] {
  const kept: LineRow[] = [];
  let before: LineRow | undefined;
  let accepted: LineRow | undefined;
  let statementHere = false;
  let lineHasBlocks = false;
  for (const row of rows) {
    if (row.address !== before?.address) statementHere = false;
    lineHasBlocks = row.hasDiscriminator || (lineHasBlocks && row.line === before?.line);
    const isNewFile =
      !accepted ||
      (row.file !== accepted.file && header.path(row.file) !== header.path(accepted.file));
    const yieldsToStatement = isNewFile && statementHere && !row.isStatement;
    if (row.line !== 0 && !yieldsToStatement) {
      while (isNewFile && kept.at(-1)?.address === row.address) kept.pop();
      // The blocks of one line, which discriminators tell apart, are merged into its first row.
      if (isNewFile || row.line !== accepted?.line || !lineHasBlocks) kept.push(row);
      accepted = row;
    }
    statementHere ||= row.isStatement;
    before = row;
  }
  return kept;
}
