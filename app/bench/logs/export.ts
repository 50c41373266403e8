import { neutralise } from '../../base/text.ts';
import { plainFields } from '../../firmware/tokens/log-fields.ts';
import { LEVEL_NAMES, placeOf, type LogRow } from './row.ts';

export const EXPORT_FORMATS = ['text', 'csv', 'jsonl'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

interface Exporter {
  extension: string;
  header: string;
  /**
   * With its line ending. `number` counts from 1.
   * @param isShared The log holds the rows of several devices.
   */
  line(row: LogRow, number: number, isShared?: boolean): string;
}

function textLine(row: LogRow, _number: number, isShared = false): string {
  const { kind, timeText, level, source, module, thread, message } = row;
  const device = isShared ? '' : source;
  const columns = [timeText, LEVEL_NAMES[level], device, module, thread, placeOf(row)];
  const said = kind === 'log' || kind === 'text' ? message : `--- ${message} ---`;
  const line = plainFields(row.text ?? [...columns.filter(Boolean), said].join('  '));
  return `${neutralise(isShared ? `${source}  ${line}` : line).replaceAll('\n', '\\n')}\n`;
}

/** An apostrophe keeps a spreadsheet from running text as a formula. */
export function csvCell(value: string): string {
  const text = neutralise(/^\s*[=+@-]|^\t/.test(value) ? `'${value}` : value);
  return /[",;\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvLine(row: LogRow, number: number): string {
  const { kind, timeText, level, source, module, thread, file, line, message } = row;
  const cells = [kind, timeText, LEVEL_NAMES[level] ?? '', source, module, thread, file];
  return `${number},${cells.map(csvCell).join(',')},${line || ''},${csvCell(message)}\r\n`;
}

function jsonLine(row: LogRow, number: number): string {
  const { kind, timeText, level, source, module, thread, file, line, message } = row;
  const time = timeText || null;
  const values = { row: number, kind, time, level, source, module, thread, file, line, message };
  return `${JSON.stringify(values)}\n`;
}

export const EXPORTERS: Record<ExportFormat, Exporter> = {
  text: { extension: 'txt', header: '', line: textLine },
  csv: {
    extension: 'csv',
    // Without the byte-order mark, Excel would not read it as UTF-8.
    header: '\ufeffrow,kind,time,level,source,module,thread,file,line,message\r\n',
    line: csvLine,
  },
  jsonl: { extension: 'jsonl', header: '', line: jsonLine },
};
