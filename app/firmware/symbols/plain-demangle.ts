const MAX_PLAIN_LENGTH = 400;

const BUILT_IN_TYPES: Record<string, string> = {
  a: 'signed char',
  b: 'bool',
  c: 'char',
  d: 'double',
  f: 'float',
  h: 'unsigned char',
  i: 'int',
  j: 'unsigned int',
  l: 'long',
  m: 'unsigned long',
  s: 'short',
  t: 'unsigned short',
  v: 'void',
  x: 'long long',
  y: 'unsigned long long',
};

/** What follows a number of each type in a template argument. */
export const LITERAL_SUFFIXES: Record<string, string> = {
  int: '',
  'unsigned int': 'u',
  long: 'l',
  'unsigned long': 'ul',
  'long long': 'll',
  'unsigned long long': 'ull',
};

/**
 * The qualified name in the most common kind of C++ symbol: scopes, and templates of plain types
 * and numbers. Undefined for any other. The full demangler takes longer to load than the rest of a
 * crash report takes to make, and most firmware has no need of it.
 */
export function demanglePlainName(mangled: string): string | undefined {
  return mangled.length > MAX_PLAIN_LENGTH ? undefined : new PlainName(mangled).symbol();
}

class PlainName {
  private at = '_Z'.length;
  /** Earlier parts, which `S_`, `S0_` and so on stand for. */
  private readonly substitutions: string[] = [];

  constructor(private readonly text: string) {}

  symbol(): string | undefined {
    const name = this.name(false);
    // An ABI tag may be followed by template arguments.
    return this.text[this.at] === 'B' ? undefined : name;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    const found = pattern.exec(this.text.slice(this.at));
    if (found) this.at += found[0].length;
    return found;
  }

  private name(isType: boolean): string | undefined {
    const isNested = this.match(/^N[VK]*[RO]?/) !== null;
    let name: string | undefined = '';
    let last: string | undefined;
    const earlier = this.match(/^S(t|[0-9A-Z]?_)/)?.[1];
    if (earlier === 't') name = 'std';
    else if (earlier) name = this.substitutions[earlier === '_' ? 0 : parseInt(earlier, 36) + 1];
    let wantsPart = !earlier || earlier === 't';
    while (name !== undefined && name.length < MAX_PLAIN_LENGTH) {
      if (!wantsPart && this.match(/^I/)) {
        const list = this.templateArguments();
        if (list === undefined) return undefined;
        name += list;
      } else if (!wantsPart && (!isNested || this.match(/^E/))) {
        return name;
      } else {
        const special: string | undefined = last && this.match(/^[CD][0-5]/)?.[0];
        last = special ? (special.startsWith('D') ? '~' : '') + last! : this.identifier();
        if (last === undefined) return undefined;
        name += name === '' ? last : `::${last}`;
        wantsPart = false;
      }
      if (isType || this.text[this.at] !== 'E') this.substitutions.push(name);
    }
    return undefined;
  }

  private identifier(): string | undefined {
    const length = Number(this.match(/^L?(\d+)/)?.[1]);
    const identifier = this.text.slice(this.at, (this.at += length || 0));
    if (identifier.length !== length || !/^\w+$/.test(identifier)) return undefined;
    return identifier.startsWith('_GLOBAL__N') ? '(anonymous namespace)' : identifier;
  }

  private templateArguments(): string | undefined {
    const list: string[] = [];
    while (!this.match(/^E/)) {
      const argument = this.templateArgument();
      if (argument === undefined) return undefined;
      list.push(argument);
    }
    return `<${list.join(', ')}${list.at(-1)?.endsWith('>') ? ' >' : '>'}`;
  }

  private templateArgument(): string | undefined {
    const builtIn = this.match(/^[a-z]/);
    if (builtIn) return BUILT_IN_TYPES[builtIn[0]];
    const literal = this.match(/^L([bijlmxy])(n?)(\d+)E/);
    if (!literal) return this.name(true);
    const [, type, sign, digits] = literal;
    if (type === 'b') return String(digits !== '0');
    return `${sign ? '-' : ''}${digits}${LITERAL_SUFFIXES[BUILT_IN_TYPES[type!]!]}`;
  }
}
