import { memoize } from '../../../base/memoize.ts';
import { quote, type SvdProblems } from './problems.ts';
import type { XmlElement, XmlValue } from './xml.ts';

export const MAX_DERIVATION_DEPTH = 256;

const WRAPPERS = new Set(['peripherals', 'registers', 'fields']);
const MEMBERS = new Set(['peripheral', 'cluster', 'register', 'field', 'enumeratedValues']);

const nameOf = (element: XmlElement): string | undefined => element.values.get('name')?.text;

/** `CH[%s]`, `CH%s` and `CH` are one name to `derivedFrom`. */
const withoutPlaceholder = (name: string): string => name.replace(/\[%s\]|%s/, '');

/** `register CTRL`, to begin a message. */
export function label(element: XmlElement): string {
  const name = nameOf(element);
  return name ? `The ${element.tag} ${quote(name)}` : `This ${element.tag}`;
}

export function ownMembers(element: XmlElement): XmlElement[] {
  return element.children.flatMap((child) =>
    WRAPPERS.has(child.tag) ? ownMembers(child) : MEMBERS.has(child.tag) ? child : [],
  );
}

function scopeOf({ parent }: XmlElement): XmlElement | undefined {
  return parent && WRAPPERS.has(parent.tag) ? scopeOf(parent) : parent;
}

function groupByName(elements: Iterable<XmlElement>): Map<string, XmlElement[]> {
  const groups = new Map<string, XmlElement[]>();
  for (const element of elements) {
    const name = nameOf(element) ?? '';
    for (const key of new Set([name, withoutPlaceholder(name)])) {
      if (!groups.get(key)?.push(element)) groups.set(key, [element]);
    }
  }
  return groups;
}

function* descendants(element: XmlElement): Generator<XmlElement> {
  for (const member of ownMembers(element)) {
    yield member;
    yield* descendants(member);
  }
}

/** Resolves `derivedFrom`, whichever of the two elements comes first. */
export class Derivation {
  private readonly bases = new Map<XmlElement, { base?: XmlElement; depth: number }>();
  private readonly resolving = new Set<XmlElement>();
  private readonly membersByName = memoize((scope: XmlElement) => groupByName(ownMembers(scope)));
  private readonly allByName = memoize((scope: XmlElement) => groupByName(descendants(scope)));

  constructor(private readonly problems: SvdProblems) {}

  baseOf(element: XmlElement): XmlElement | undefined {
    if (element.derivedFrom === undefined || this.resolving.has(element)) return undefined;
    let known = this.bases.get(element);
    if (!known) {
      this.resolving.add(element);
      known = this.resolve(element, element.derivedFrom);
      this.resolving.delete(element);
      this.bases.set(element, known);
    }
    return known.base;
  }

  /** The element, its base, and so on. */
  lineage(element: XmlElement): XmlElement[] {
    const base = this.baseOf(element);
    return base ? [element, ...this.lineage(base)] : [element];
  }

  /** Its own value, or else the one that it inherits. */
  value(element: XmlElement, tag: string): XmlValue | undefined {
    for (let from: XmlElement | undefined = element; from; from = this.baseOf(from)) {
      const value = from.values.get(tag);
      if (value?.text) return value;
    }
    return undefined;
  }

  /** Its own child, or else the one that it inherits. */
  child(element: XmlElement, tag: string): XmlElement | undefined {
    const base = this.baseOf(element);
    return element.children.find((child) => child.tag === tag) ?? (base && this.child(base, tag));
  }

  /** The inherited members, and then its own. One of its own replaces an inherited one of that name. */
  members(element: XmlElement): XmlElement[] {
    const own = ownMembers(element);
    const base = this.baseOf(element);
    if (!base) return own;
    const names = new Set(own.map(nameOf));
    return [...this.members(base).filter((member) => !names.has(nameOf(member))), ...own];
  }

  private resolve(element: XmlElement, path: string): { base?: XmlElement; depth: number } {
    const fail = (cause: string): { depth: number } => {
      this.problems.add(element.at, `${label(element)} is derived from ${quote(path)}, ${cause}.`);
      return { depth: 0 };
    };
    const tooDeep = `through more than ${MAX_DERIVATION_DEPTH} steps`;
    if (this.resolving.size > MAX_DERIVATION_DEPTH) return fail(tooDeep);
    const base = this.find(element, path.split('.'));
    if (!base) return fail(`but there is no such ${element.tag}`);
    if (this.resolving.has(base)) return fail('which is in turn derived from it');
    for (let scope = element.parent; scope; scope = scope.parent)
      if (scope === base) return fail('which contains it');
    this.baseOf(base);
    const depth = (this.bases.get(base)?.depth ?? 0) + 1;
    return depth > MAX_DERIVATION_DEPTH ? fail(tooDeep) : { base, depth };
  }

  /** Looks for the path in each scope around the element, and then in the scopes next to those. */
  private find(element: XmlElement, [first = '', ...rest]: string[]): XmlElement | undefined {
    if (rest.length > MAX_DERIVATION_DEPTH) return undefined;
    const follow = (starts: XmlElement[]): XmlElement | undefined =>
      rest
        .reduce((scopes, name) => scopes.flatMap((scope) => this.named(scope, name)), starts)
        .find((found) => found !== element && found.tag === element.tag);
    const searches = [
      (scope: XmlElement): XmlElement[] => this.named(scope, first),
      (scope: XmlElement): XmlElement[] => this.allByName(scope).get(first) ?? [],
    ];
    for (const search of searches) {
      for (let scope = scopeOf(element); scope?.tag; scope = scopeOf(scope)) {
        const found = follow(search(scope));
        if (found) return found;
      }
    }
    return undefined;
  }

  private named(scope: XmlElement, name: string): XmlElement[] {
    const members = this.membersByName(scope);
    const base = this.baseOf(scope);
    const found = members.get(name) ?? (base ? this.named(base, name) : []);
    if (found.length > 0) return found;
    // One element of an array stands for the array.
    const arrays = members.get(name.replace(/\[\w+\]|\d+(?=\D*$)/, '')) ?? [];
    return arrays.filter((array) => array.values.has('dim'));
  }
}
