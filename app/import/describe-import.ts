import { plural } from '../base/text.ts';
import type { ImportResult } from './import-result.ts';

/** One sentence on an import, for the terminal and the window. */
export function describeImport(result: ImportResult): string {
  const counted = (count: number, noun: string, many?: string): string[] =>
    count > 0 ? [plural(count, noun, many)] : [];
  const stored = [
    ...counted(result.snapshots, 'crash', 'crashes'),
    ...counted(result.firmware, 'ELF'),
    ...counted(result.splitFiles ?? 0, 'split DWARF file'),
    ...counted(result.tokenDatabases, 'token database'),
    ...counted(result.captures, 'capture'),
    ...counted(result.registerMaps, 'register map'),
    ...counted(result.protos, '.proto file'),
    ...counted(result.notes, 'note'),
  ];
  const parts = [
    `${result.cancelled ? 'Cancelled; stored' : 'Stored'} ${stored.join(', ') || 'nothing new'}`,
    result.flashImages.length > 0 && `${plural(result.flashImages.length, 'flash image')} read`,
    result.duplicates > 0 && `${plural(result.duplicates, 'file was', 'files were')} there already`,
    result.repaired > 0 && `${plural(result.repaired, 'damaged copy', 'damaged copies')} repaired`,
    result.reanalysed > 0 &&
      `${plural(result.reanalysed, 'earlier crash', 'earlier crashes')} analysed again`,
    result.skipped.length > 0 && `${plural(result.skipped.length, 'file')} skipped`,
  ];
  return `${parts.filter(Boolean).join('; ')}.`;
}
