import { SnoutError } from '../../base/error.ts';

const BLANK = /(?:\s+|\/\/.*|#.*)/y;
const TOKEN = /"[^"]*"|[\w.$]+|<<=|>>=|<<|>>|&&|\|\||[-+*/&|^<>=!]=|[^]/y;
const DIRECTIVE = /#\s*(if|ifdef|ifndef|define|include)\b/y;
/** In `*drivers/*.o(.text)`, what looks like the start of a comment is a part of a file pattern. */
const WILDCARD = /(?<=[\w.*?\]])\/\*(?=\S|\s*\()/y;

/** The words of a linker script, without its comments. */
export class ScriptScanner {
  /** The next word; empty at the end. */
  word = '';
  private start = 0;
  private end = 0;
  private mayHavePatterns = false;

  constructor(
    readonly file: string,
    private readonly text: string,
  ) {
    this.take();
  }

  /** Gives a function that makes an error with the file and line of the next word. */
  here(): (cause: string) => SnoutError {
    const { start } = this;
    return (cause) => {
      const line = this.text.slice(0, start).split(/\r\n?|\n/).length;
      return new SnoutError('INVALID_ARGUMENT', `${this.file}:${line}: ${cause}`);
    };
  }

  unexpected(wanted: string): SnoutError {
    const found = this.word === '' ? 'the file ends' : `found "${this.word.slice(0, 40)}"`;
    return this.here()(`Expected ${wanted}, but ${found}.`);
  }

  take(): string {
    const taken = this.word;
    this.start = this.end;
    this.skipBlanks();
    this.word = this.match(TOKEN) ?? '';
    this.end = this.start + this.word.length;
    return taken;
  }

  accept(word: string): boolean {
    if (this.word !== word) return false;
    this.take();
    return true;
  }

  expect(word: string): void {
    if (!this.accept(word)) throw this.unexpected(`"${word}"`);
  }

  name(): string {
    if (!/^("|[A-Za-z_.$])/.test(this.word)) throw this.unexpected('a name');
    return unquote(this.take());
  }

  /** A name that may hold what is otherwise an operator, as those of files and regions do. */
  looseName(pattern: RegExp): string {
    const name = this.word.startsWith('"') ? this.word : this.match(pattern);
    if (!name) throw this.unexpected('a name');
    this.end = this.start + name.length;
    this.take();
    return unquote(name);
  }

  /** Passes over the bracket that is next, and all up to its partner. */
  skipGroup(): void {
    const fail = this.here();
    const opener = this.take();
    const closer = opener === '{' ? '}' : ')';
    this.mayHavePatterns = true;
    for (let depth = 1; depth > 0;) {
      const word = this.take();
      if (word === '') throw fail(`This "${opener}" is never closed.`);
      depth += word === opener ? 1 : word === closer ? -1 : 0;
    }
    this.mayHavePatterns = false;
  }

  private skipBlanks(): void {
    for (;;) {
      if (this.match(DIRECTIVE))
        throw this.here()(
          'This script needs the C preprocessor. Use the preprocessed script from the build folder, or the linker map.',
        );
      if (this.mayHavePatterns && this.match(WILDCARD)) return;
      if (this.text.startsWith('/*', this.start)) {
        const close = this.text.indexOf('*/', this.start + 2);
        if (close < 0) throw this.here()('This comment is never closed.');
        this.start = close + 2;
        continue;
      }
      const blank = this.match(BLANK);
      if (!blank) return;
      this.start += blank.length;
    }
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.start;
    return pattern.exec(this.text)?.[0];
  }
}

const unquote = (word: string): string => word.replace(/^"(.*)"$/, '$1');
