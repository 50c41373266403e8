const QUOTE = 0x22;
const SPACE = 0x20;
const LF = 0x0a;
const CR = 0x0d;

export interface CsvRow {
  /** Where it starts, counting from 1. */
  line: number;
  cells: string[];
  /** Why its cells could not be told apart. */
  problem: string | null;
  endsInCrLf: boolean;
  endsInQuote: boolean;
}

/** Reads RFC 4180 with any line ending. If a row has a stray quote, only its first line is lost. */
export class CsvRows {
  private at = 0;
  private line = 1;
  private wasQuoted = false;
  private readonly delimiter: number;

  constructor(
    private readonly text: string,
    delimiter: string,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  readAll(): CsvRow[] {
    const rows = [];
    while (this.at < this.text.length) rows.push(this.readRow());
    return rows;
  }

  private readRow(): CsvRow {
    const { text, at: start, line } = this;
    const cells: string[] = [];
    let problem: string | null;
    do problem = this.readCell(cells);
    while (problem === null && text.charCodeAt(this.at++) === this.delimiter);
    if (problem !== null) {
      this.at = this.findEnd(start, LF) + 1;
      this.line = line;
    }
    const endsInCrLf = text.charCodeAt(this.at - 1) === CR && text.charCodeAt(this.at) === LF;
    if (endsInCrLf) this.at++;
    this.line++;
    return { line, cells, problem, endsInCrLf, endsInQuote: this.wasQuoted };
  }

  /** The next `stop`, or else the end of the line. */
  private findEnd(from: number, stop: number): number {
    const { text } = this;
    for (let at = from; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === stop || code === LF || code === CR) return at;
    }
    return text.length;
  }

  private skipSpaces(from: number): number {
    let at = from;
    while (at < this.text.length && this.text.charCodeAt(at) === SPACE) at++;
    return at;
  }

  private readCell(cells: string[]): string | null {
    const { text, at: start } = this;
    const open = this.skipSpaces(start);
    this.wasQuoted = text.charCodeAt(open) === QUOTE;
    if (!this.wasQuoted) {
      this.at = this.findEnd(open, this.delimiter);
      cells.push(text.slice(start, this.at));
      return null;
    }
    let close = text.indexOf('"', open + 1);
    let hasQuotes = false;
    for (; close >= 0 && text.charCodeAt(close + 1) === QUOTE; hasQuotes = true) {
      close = text.indexOf('"', close + 2);
    }
    if (close < 0) return 'a quote is never closed';
    this.at = this.skipSpaces(close + 1);
    if (this.findEnd(this.at, this.delimiter) !== this.at) {
      return 'a quote is not closed, or one inside a string is not doubled';
    }
    const cell = text.slice(open + 1, close);
    for (let at = cell.indexOf('\n'); at >= 0; at = cell.indexOf('\n', at + 1)) this.line++;
    cells.push(hasQuotes ? cell.replaceAll('""', '"') : cell);
    return null;
  }
}
