import { Composer, Lexer, LineCounter, Parser, type CST, type Document } from 'yaml';
import { SnoutError } from '../error.ts';

/** Counted with every alias expanded. */
export const MAX_YAML_VALUES = 500_000;
export const MAX_YAML_DEPTH = 32;
const MAX_STRAY_TOKENS = 100;

export interface Fault {
  line: number;
  message: string;
}

type Place = number | number[] | { offset: number };

function offsetOf(place: Place): number {
  if (typeof place === 'number') return place;
  return Array.isArray(place) ? place[0]! : place.offset;
}

/** The `yaml` library's parser, with the limits that it lacks. */
export class YamlParser {
  /** In the documents read so far. A line has only its first. */
  readonly faults: Fault[] = [];
  private readonly counter = new LineCounter();

  constructor(
    private readonly source: string,
    private readonly file: string,
  ) {}

  /** There is at least one. */
  *documents(schema: 'failsafe' | 'core'): Generator<Document.Parsed> {
    // The library's own check of keys takes quadratic time.
    const composer = new Composer({ schema, uniqueKeys: false });
    // Its own handler makes an `Error` with a stack trace, which costs ten times what parsing does.
    composer['onError'] = (place: Place, _: string, message: string, isWarning = false): void => {
      if (!isWarning) this.note(offsetOf(place), message);
    };
    for (const document of composer.compose(this.tokens(), true, this.source.length)) {
      for (const { pos, message } of document.errors) this.note(pos[0], message);
      if (document.errors.length > 0) this.faults.sort((a, b) => a.line - b.line);
      yield document;
    }
  }

  /** It reads no further than it must. */
  firstFault(): Fault | undefined {
    const documents = this.documents('core');
    for (let isDone = false; !isDone && this.faults.length === 0;) isDone = documents.next().done!;
    return this.faults[0];
  }

  lineAt(offset: number): number {
    return this.counter.linePos(offset).line;
  }

  private note(offset: number, cause: string): void {
    const line = this.lineAt(offset);
    if (this.faults.at(-1)?.line !== line)
      this.faults.push({ line, message: `This is not valid YAML: ${cause}.` });
  }

  /** The library spends a kilobyte on each bracket and each item before it gives a document. */
  private *tokens(): Generator<CST.Token> {
    const parser = new Parser(this.counter.addNewLine);
    const refusal = (cause: string): SnoutError =>
      new SnoutError('INVALID_ARGUMENT', `${this.file}:${this.lineAt(parser.offset)}: ${cause}`);
    this.counter.addNewLine(0);
    let strays = 0;
    let items = 0;
    for (const lexeme of new Lexer().lex(this.source)) {
      for (const token of parser.next(lexeme))
        if (token.type !== 'error' || ++strays <= MAX_STRAY_TOKENS) yield token;
      // Besides the levels, it holds the document and a scalar.
      if (parser.stack.length > MAX_YAML_DEPTH + 2)
        throw refusal(`The file is nested beyond the limit of ${MAX_YAML_DEPTH} levels.`);
      if ((lexeme === ',' || lexeme === '-') && ++items > MAX_YAML_VALUES)
        throw refusal(`The file exceeds the limit of ${MAX_YAML_VALUES} values.`);
    }
    yield* parser.end();
  }
}
