import { Composer, Lexer, LineCounter, Parser, type CST, type Document } from 'yaml';
import { SnoutError } from '../error.ts';

/** Counted with every alias expanded. */
export const MAX_YAML_VALUES = 500_000;
export const MAX_YAML_DEPTH = 32;
/** In all quoted strings together. The library keeps an `Error` for each one that is not valid. */
const MAX_YAML_ESCAPES = 500_000;
const MAX_ERROR_TOKENS = 100;

export interface YamlProblem {
  line: number;
  message: string;
}

/**
 * The library makes an `Error` for each mistake in a file, and recording its stack costs ten times
 * as much as parsing does. V8 records none while `Error.stackTraceLimit` is 0.
 */
function withoutStackTraces<T>(work: () => T): T {
  const errors = Error as { stackTraceLimit?: number };
  const limit = errors.stackTraceLimit;
  errors.stackTraceLimit = 0;
  try {
    return work();
  } finally {
    errors.stackTraceLimit = limit;
  }
}

/** The `yaml` library's parser, with the limits that it lacks. */
export class YamlParser {
  /** Those of the documents that have been read so far, with at most one for each line. */
  readonly problems: YamlProblem[] = [];
  private readonly counter = new LineCounter();

  constructor(
    private readonly source: string,
    private readonly file: string,
  ) {}

  /** Yields at least one document, even for an empty file. */
  *documents(schema: 'failsafe' | 'core'): Generator<Document.Parsed> {
    // The library's own check of keys takes quadratic time.
    const composer = new Composer({ schema, uniqueKeys: false });
    const documents = composer.compose(this.tokens(), true, this.source.length);
    for (let next; !(next = withoutStackTraces(() => documents.next())).done;) {
      const errors = next.value.errors.toSorted(
        (a, b) => this.lineAt(a.pos[0]) - this.lineAt(b.pos[0]),
      );
      for (const { pos, message } of errors) this.note(pos[0], message);
      yield next.value;
    }
  }

  /** Stops at the first document that has one. */
  firstProblem(): YamlProblem | undefined {
    const documents = this.documents('core');
    for (let isDone = false; !isDone && this.problems.length === 0;)
      isDone = documents.next().done!;
    return this.problems[0];
  }

  lineAt(offset: number): number {
    return this.counter.linePos(offset).line;
  }

  private note(offset: number, cause: string): void {
    const line = this.lineAt(offset);
    if (this.problems.at(-1)?.line !== line)
      this.problems.push({ line, message: `This is not valid YAML: ${cause}.` });
  }

  /** The limits are checked here, because the library uses a kilobyte for each bracket and item. */
  private *tokens(): Generator<CST.Token> {
    const parser = new Parser(this.counter.addNewLine);
    const refusal = (cause: string): SnoutError =>
      new SnoutError('INVALID_ARGUMENT', `${this.file}:${this.lineAt(parser.offset)}: ${cause}`);
    this.counter.addNewLine(0);
    let errorTokens = 0;
    let items = 0;
    let escapes = 0;
    for (const lexeme of new Lexer().lex(this.source)) {
      for (const token of parser.next(lexeme))
        if (token.type !== 'error' || ++errorTokens <= MAX_ERROR_TOKENS) yield token;
      // The stack also holds the document and one scalar.
      if (parser.stack.length > MAX_YAML_DEPTH + 2)
        throw refusal(`The file is nested beyond the limit of ${MAX_YAML_DEPTH} levels.`);
      if ((lexeme === ',' || lexeme === '-') && ++items > MAX_YAML_VALUES)
        throw refusal(`The file exceeds the limit of ${MAX_YAML_VALUES} values.`);
      if (lexeme[0] === '"' && (escapes += lexeme.match(/\\./g)?.length ?? 0) > MAX_YAML_ESCAPES)
        throw refusal(`The file exceeds the limit of ${MAX_YAML_ESCAPES} escape sequences.`);
    }
    yield* parser.end();
  }
}
