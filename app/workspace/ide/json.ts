import JSON5 from 'json5';
import { findNodeAtLocation, parse, parseTree, printParseErrorCode, visit } from 'jsonc-parser';
import { messageOf, SnoutError } from '../../base/error.ts';
import { lineFinder } from '../../base/line-finder.ts';
import { once } from '../../base/memoize.ts';
import { decodeText, isLegacyText } from '../../base/text-encoding.ts';

/** `jsonc` allows comments and trailing commas, as VS Code does. */
export type JsonDialect = 'json' | 'jsonc' | 'json5';
export type JsonPath = (string | number)[];
export type JsonObject = Record<string, unknown>;

const CAUSES: Record<string, string> = {
  InvalidSymbol: 'this is no JSON value; text needs double quotes',
  InvalidNumberFormat: 'a number is malformed',
  PropertyNameExpected: 'a key in double quotes is expected; is there a comma too many?',
  ValueExpected: 'a value is expected; is there a comma too many, or is the file cut short?',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'something follows the end of the value',
  InvalidCommentToken: 'comments are not allowed',
  UnexpectedEndOfComment: 'a comment is not closed',
  UnexpectedEndOfString: 'a string is not closed',
  UnexpectedEndOfNumber: 'a number is cut short',
  InvalidUnicode: 'a \\u escape needs four hexadecimal digits',
  InvalidEscapeCharacter: 'a backslash must be written as \\\\',
  InvalidCharacter: 'a string holds a control character',
};

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function lineError(file: string, line: number, message: string): SnoutError {
  return new SnoutError('INVALID_ARGUMENT', `${file}:${line}: ${message}`);
}

/** A comment that is not closed counts as content, so that it is reported. */
function isBlank(text: string): boolean {
  const blank = /\s+|\/\/.*|\/\*[^]*?\*\//y;
  while (blank.lastIndex < text.length) if (!blank.test(text)) return false;
  return true;
}

function throwFirstError(text: string, file: string, isLenient: boolean): void {
  const onError = (code: number, offset: number): never => {
    const name = printParseErrorCode(code);
    const line = lineFinder(text)(Math.min(offset, text.trimEnd().length));
    throw lineError(
      file,
      line,
      `This is not valid JSON: ${CAUSES[name] ?? name}`.replace(/\b$/, '.'),
    );
  };
  try {
    visit(text, { onError }, { disallowComments: !isLenient, allowTrailingComma: isLenient });
  } catch (error) {
    throw error instanceof RangeError
      ? lineError(file, 1, 'The JSON is nested too deeply.')
      : error;
  }
}

/** A JSON file whose values can be traced to their lines. Every failure names one. */
export class JsonDocument {
  readonly text: string;
  readonly value: unknown;
  // The tree is parsed only once, because every value may need its line for a warning.
  private readonly tree = once(() => parseTree(this.text, [], { allowTrailingComma: true }));
  private readonly lineAt: (offset: number) => number;

  constructor(
    bytes: Uint8Array,
    readonly file: string,
    dialect: JsonDialect = 'json',
  ) {
    this.text = decodeText(bytes);
    this.lineAt = lineFinder(this.text);
    const lost = this.text.includes('\ufffd') && isLegacyText(bytes);
    if (lost) {
      const line = this.lineAt(this.text.indexOf('\ufffd'));
      throw lineError(file, line, 'The file is in an old code page. Save it as UTF-8.');
    }
    this.value = dialect === 'json' ? this.parseStrict() : this.parseLenient(dialect);
  }

  /** The line of the value at `path`, or of the nearest one around it. */
  lineOf(path: JsonPath): number {
    const tree = this.tree();
    const node = tree && findNodeAtLocation(tree, path);
    if (node) return this.lineAt(node.offset);
    // JSON5 lets a key stand bare or in single quotes, where the tree has no node for it.
    const key = String(path.at(-1));
    const spelt = [`'${key}'`, `${key}:`].map((form) => this.text.indexOf(form));
    const offset = spelt.find((at) => at >= 0);
    if (path.length === 0) return 1;
    return offset === undefined ? this.lineOf(path.slice(0, -1)) : this.lineAt(offset);
  }

  errorAt(path: JsonPath, message: string): SnoutError {
    return lineError(this.file, this.lineOf(path), message);
  }

  /** The object at `path`, which is empty if nothing is there. */
  objectAt(path: JsonPath): JsonObject {
    const value = path.length === 0 ? this.value : this.objectAt(path.slice(0, -1))[path.at(-1)!];
    if (value === undefined || isObject(value)) return value ?? {};
    const name = path.length === 0 ? 'The file' : `"${path.join('.')}"`;
    throw this.errorAt(path, `${name} must hold an object: { … }.`);
  }

  private parseStrict(): unknown {
    try {
      return JSON.parse(this.text);
    } catch (error) {
      // The engine's message gives no line, and its wording changes between versions.
      throwFirstError(this.text, this.file, false);
      throw lineError(this.file, 1, `This is not valid JSON: ${messageOf(error)}.`);
    }
  }

  /** An editor's file may be empty, or hold only comments. */
  private parseLenient(dialect: JsonDialect): unknown {
    if (isBlank(this.text)) return undefined;
    if (dialect === 'jsonc') {
      throwFirstError(this.text, this.file, true);
      return parse(this.text, [], { allowTrailingComma: true });
    }
    try {
      return JSON5.parse(this.text);
    } catch (error) {
      const cause = messageOf(error).replace(/^JSON5: | at \d+:\d+$/g, '');
      const { lineNumber = 1 } = error as { lineNumber?: number };
      throw lineError(this.file, lineNumber, `This is not valid JSON5: ${cause}.`);
    }
  }
}

export function parseJson(bytes: Uint8Array, file: string): unknown {
  return new JsonDocument(bytes, file).value;
}
