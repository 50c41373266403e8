import { AT, LANG, TAG } from '../dwarf/constants.ts';
import { inherited, type Die } from '../dwarf/die.ts';
import { ANONYMOUS_NAMESPACE, LAMBDA, tidyCppName, UNNAMED_TYPE } from './cpp-name.ts';
import { demanglePlainName } from './plain-demangle.ts';
import { isTrampoline, tidyRustName } from './rust-name.ts';

/** Demangles a C++ or Rust symbol, without a return type or hash; gives back any other as it is. */
export type Demangle = (mangled: string) => string;

/** Longer names are cut. */
export const MAX_NAME_LENGTH = 16_384;
/** How many enclosing scopes qualify a name, and how many blocks may lie between two of them. */
export const MAX_SCOPES = 64;

const CLONE_SUFFIX =
  /\.(\d+|constprop|part|isra|cold|lto_priv|llvm|localalias|clone|specialized|__uniq|__part)$/;
const RUST_SYMBOL = /^_R[A-Z]|^_ZN.*17h[0-9a-f]{16}E$/;
const SPECIAL_SYMBOL = /^_ZT(V|T|hn?\d+_|vn?\d+_n?\d+_)/;
const SPECIAL_PREFIXES: Record<string, string> = {
  V: 'vtable for ',
  T: 'VTT for ',
  h: 'non-virtual thunk to ',
  v: 'virtual thunk to ',
};
const C_LANGUAGES: (number | undefined)[] = [LANG.c89, LANG.c, LANG.c99, LANG.c11, LANG.c17];
const TYPE_TAGS: number[] = [TAG.classType, TAG.structureType, TAG.unionType, TAG.enumerationType];

export const isC = (language: number | undefined): boolean => C_LANGUAGES.includes(language);

/** A symbol without what a compiler adds to the copies that it makes of a function. */
export function withoutCloneSuffix(symbol: string): string {
  let name = symbol.slice(0, MAX_NAME_LENGTH);
  for (let dot; (dot = name.lastIndexOf('.')) > 0 && CLONE_SUFFIX.test(name.slice(dot));) {
    name = name.slice(0, dot);
  }
  return name;
}

/** The name of the symbol for the function that a chain of entries declares. */
export function linkageNameOf(chain: Die[]): string | undefined {
  return inherited(chain, (die) => die.string(AT.linkageName) ?? die.string(AT.mipsLinkageName));
}

export function plainNameOf(chain: Die[]): string | undefined {
  return inherited(chain, (die) => die.string(AT.name))?.slice(0, MAX_NAME_LENGTH);
}

/** Names functions as GDB does. A symbol, a linkage name and nested DWARF entries all give the same name. */
export class FunctionNamer {
  private readonly bySymbol = new Map<string, string | undefined>();

  constructor(private readonly demangle: Demangle) {}

  ofSymbol(symbol: string): string {
    return this.readable(symbol) ?? withoutCloneSuffix(symbol);
  }

  /** @param chain The entry of a function, variable or type, with its declarations. */
  ofEntry(chain: Die[]): string | undefined {
    const { unit, tag } = chain.at(-1)!;
    const isRustFunction = tag === TAG.subprogram && unit.language === LANG.rust;
    return isRustFunction ? this.ofRustFunction(chain) : this.qualified(chain);
  }

  /** A mangled name is best, as it names an impl block's type. An exported one hides the source's. */
  private ofRustFunction(chain: Die[]): string | undefined {
    const [symbol, plain] = [linkageNameOf(chain), plainNameOf(chain)];
    // Without a name, the caller takes the symbol's.
    if (plain === undefined || isTrampoline(plain)) return symbol && this.ofSymbol(symbol);
    const path = symbol && RUST_SYMBOL.test(symbol) ? this.readable(symbol) : undefined;
    if (path !== undefined && !path.startsWith('__rustc::')) return path;
    const scope = enclosingScope(chain.at(-1)!);
    const own = plain.replace(/(?<=.)<.*/s, '');
    return tidyRustName(scope ? `${this.qualified(scope)}::${own}` : own);
  }

  private qualified(chain: Die[]): string | undefined {
    const scopes: string[] = [];
    const { language } = chain.at(-1)!.unit;
    // GCC gives no linkage name to a function that other files cannot call.
    for (let scope: Die[] | undefined = chain; scope && scopes.length < MAX_SCOPES;) {
      const linkageName = scope[0]!.tag === TAG.namespace ? undefined : linkageNameOf(scope);
      const isType = TYPE_TAGS.includes(scope[0]!.tag);
      const whole = linkageName && !isType ? this.readable(linkageName) : undefined;
      if (whole !== undefined) return [whole, ...scopes].join('::');
      const name = plainNameOf(scope) ?? (scope === chain ? linkageName : nameOfUnnamed(scope));
      if (name === undefined || isC(language)) return name;
      scopes.unshift(language === LANG.rust ? name : tidyCppName(`${name}()`));
      scope = enclosingScope(scope.at(-1)!);
    }
    return scopes.join('::');
  }

  /** Undefined if the symbol is mangled in a way that cannot be read. */
  private readable(symbol: string): string | undefined {
    if (!this.bySymbol.has(symbol)) {
      this.bySymbol.set(symbol, this.decode(withoutCloneSuffix(symbol)));
    }
    return this.bySymbol.get(symbol);
  }

  private decode(symbol: string): string | undefined {
    const isRust = RUST_SYMBOL.test(symbol);
    if (!isRust && !symbol.startsWith('_Z')) return symbol;
    const special = SPECIAL_SYMBOL.exec(symbol);
    const mangled = special ? `_Z${symbol.slice(special[0].length)}` : symbol;
    const prefix = special ? SPECIAL_PREFIXES[special[1]![0]!]! : '';
    const plain = isRust ? undefined : demanglePlainName(mangled);
    if (plain !== undefined) return prefix + plain;
    const demangled = this.demangle(mangled);
    if (demangled === mangled) return undefined;
    const name = demangled.slice(0, MAX_NAME_LENGTH);
    return isRust ? tidyRustName(name) : prefix + tidyCppName(name);
  }
}

/** The namespace, type or function that `die` is declared in, with its declarations. */
function enclosingScope(die: Die): Die[] | undefined {
  let parent = die.parent();
  for (let blocks = 0; parent && blocks < MAX_SCOPES; blocks++, parent = parent.parent()) {
    const { tag } = parent;
    if (tag === TAG.namespace || tag === TAG.subprogram || TYPE_TAGS.includes(tag)) {
      return parent.withDeclarations();
    }
  }
  return undefined;
}

function nameOfUnnamed(scope: Die[]): string {
  if (scope[0]!.tag === TAG.namespace) return ANONYMOUS_NAMESPACE;
  const isCallable = (member: Die): boolean =>
    member.tag === TAG.subprogram && (member.string(AT.name)?.startsWith('operator()') ?? false);
  return scope.some((die) => die.children().some(isCallable)) ? LAMBDA : UNNAMED_TYPE;
}
