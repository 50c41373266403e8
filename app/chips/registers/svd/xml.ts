// Reads the part of XML that SVD uses. Vendors' files often have errors, so unlike a general parser
// it reports each error and carries on. It knows which SVD elements may contain which, and uses
// that to close an element whose end tag is missing. Any other element is read as plain text.
import { SnoutError } from '../../../base/error.ts';
import type { SvdProblems } from './problems.ts';

export const MAX_XML_DEPTH = 64;
const MAX_TAG_CHARACTERS = 256;
/** Each value with no end tag causes a search through the rest of the file. */
export const MAX_UNCLOSED_VALUES = 200;

export interface XmlValue {
  text: string;
  at: number;
}

export interface XmlElement {
  tag: string;
  /** Its index in the text. */
  at: number;
  parent: XmlElement | undefined;
  derivedFrom: string | undefined;
  /** The children that hold only text, by their tags. */
  values: Map<string, XmlValue>;
  children: XmlElement[];
  /** For a register: whether `<readAction>` appears anywhere in it, even in a part with an error. */
  mentionsReadAction: boolean;
}

/**
 * The elements that have children, and the parents that each may have. Any other element is a
 * value.
 */
const PARENTS = new Map<string, string[]>([
  ['device', ['']],
  ['cpu', ['device']],
  ['peripherals', ['device']],
  ['peripheral', ['peripherals']],
  ['registers', ['peripheral', 'cluster']],
  ['cluster', ['registers', 'cluster']],
  ['register', ['registers', 'cluster']],
  ['fields', ['register']],
  ['field', ['fields']],
  ['writeConstraint', ['register', 'field']],
  ['range', ['writeConstraint']],
  ['enumeratedValues', ['field']],
  ['enumeratedValue', ['enumeratedValues']],
]);

const ENTITIES = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));
const TAG = /<(\/?)([A-Za-z_][\w:.-]*)((?:\s[^<>]*)?\/?)>/y;
const DERIVED_FROM = /\bderivedFrom\s*=\s*(?:"([^"]*)"|'([^']*)')/;
const PLACING = /^(?:baseAddress|addressOffset|size|access|bit\w+|[lm]sb|dim\w*)$/;
const SKIPPED = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
  ['<!', '>'],
] as const;

/** Entities that the file declares are not expanded, so a small file cannot grow into a huge text. */
function decodeEntities(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(/&(#x[\da-fA-F]{1,6}|#\d{1,7}|[a-z]{2,4});/g, (whole, name: string) => {
    if (name[0] !== '#') return ENTITIES.get(name) ?? whole;
    const code = Number(`0${name.slice(1)}`);
    return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });
}

/** Text with CDATA, comments or markup in it. */
function flatten(content: string): string {
  return content.replace(
    /<!\[CDATA\[([^]*?)(?:\]\]>|$)|<!--[^]*?(?:-->|$)|(<\/?[A-Za-z][^<>]*>)|[^<]+/g,
    (whole, literal?: string, markup?: string) =>
      literal ?? (markup ? ' ' : whole[0] === '<' ? '' : decodeEntities(whole)),
  );
}

function newElement(
  tag: string,
  at: number,
  parent?: XmlElement,
  derivedFrom?: string,
): XmlElement {
  return {
    tag,
    at,
    parent,
    derivedFrom,
    values: new Map(),
    children: [],
    mentionsReadAction: false,
  };
}

class XmlReader {
  private readonly root = newElement('', 0);
  private open = this.root;
  private depth = 0;
  private unclosedValues = 0;

  constructor(
    private readonly text: string,
    private readonly problems: SvdProblems,
  ) {}

  read(): XmlElement {
    const { text } = this;
    for (let at = text.indexOf('<'); at >= 0; at = text.indexOf('<', at)) {
      TAG.lastIndex = at;
      const match = TAG.exec(text);
      if (!match || match[2]!.length > MAX_TAG_CHARACTERS) {
        at = this.skip(at);
        continue;
      }
      const [start, tag, attributes] = [at, match[2]!, match[3]!];
      at = TAG.lastIndex;
      const isEmpty = attributes.endsWith('/');
      if (match[1]) this.close(tag, start);
      else if (PARENTS.has(tag)) {
        this.enter(tag, start, attributes);
        if (isEmpty) this.leave();
      } else if (!isEmpty) at = this.readValue(tag, start, at);
    }
    if (this.open !== this.root) {
      const message = `The file ends inside <${this.open.tag}>, so it may have been cut short.`;
      this.problems.add(text.trimEnd().length, message);
    }
    return this.root;
  }

  /** Returns the index after something that is not a tag. */
  private skip(at: number): number {
    const { text, problems } = this;
    const marks = SKIPPED.find(([opening]) => text.startsWith(opening, at));
    if (!marks) {
      problems.add(at, 'This "<" begins no valid tag.');
      return at + 1;
    }
    if (text.startsWith('<!ENTITY', at))
      problems.add(at, 'Entities that a file declares are not expanded.');
    const end = text.indexOf(marks[1], at + marks[0].length);
    if (end >= 0) return end + marks[1].length;
    problems.add(at, `This "${marks[0]}" has no "${marks[1]}".`);
    return text.length;
  }

  private enter(tag: string, at: number, attributes: string): void {
    const parents = PARENTS.get(tag)!;
    let isMisplaced = false;
    if (!parents.includes(this.open.tag)) {
      // Only an element of the same kind shows that an end tag is missing.
      const sibling = this.innermost(tag);
      if (sibling?.parent) this.abandonUpTo(sibling.parent);
      else if (tag === 'cluster' && this.open.tag === 'register')
        this.abandonUpTo(this.open.parent!);
      else isMisplaced = true;
    }
    if (++this.depth > MAX_XML_DEPTH)
      throw new SnoutError('INVALID_ARGUMENT', `Elements nest deeper than ${MAX_XML_DEPTH}.`);
    const base = attributes ? DERIVED_FROM.exec(attributes) : null;
    const element = newElement(tag, at, this.open, (base?.[1] ?? base?.[2])?.trim() || undefined);
    if (isMisplaced && tag !== 'device')
      this.problems.add(at, `<${tag}> belongs inside <${parents[0]}>, and is left out.`);
    else this.open.children.push(element);
    this.open = element;
  }

  private leave(): void {
    this.open = this.open.parent!;
    this.depth--;
  }

  private close(tag: string, at: number): void {
    const element = this.innermost(tag);
    if (!element) return this.problems.add(at, `</${tag}> closes nothing.`);
    this.abandonUpTo(element);
    this.leave();
  }

  private innermost(tag: string): XmlElement | undefined {
    let element: XmlElement | undefined = this.open;
    while (element && element.tag !== tag) element = element.parent;
    return element;
  }

  private abandonUpTo(element: XmlElement): void {
    for (; this.open !== element; this.leave())
      this.problems.add(this.open.at, `<${this.open.tag}> is never closed.`);
  }

  private keep(tag: string, at: number, written: string): void {
    const text = written.trim();
    const earlier = this.open.values.get(tag);
    if (earlier && earlier.text !== text && PLACING.test(tag))
      this.problems.add(at, `<${tag}> is given twice; this one is used.`);
    this.open.values.set(tag, { text, at });
  }

  private noteReadAction(): void {
    const register = this.innermost('register');
    if (register) register.mentionsReadAction = true;
  }

  /** Returns the index after the value whose text begins at `from`. */
  private readValue(tag: string, at: number, from: number): number {
    const { text } = this;
    const next = text.indexOf('<', from);
    if (next < 0) return text.length;
    if (tag === 'readAction') this.noteReadAction();
    const after = next + tag.length + 2;
    if (text[next + 1] === '/' && text[after] === '>' && text.startsWith(tag, next + 2)) {
      this.keep(tag, at, decodeEntities(text.slice(from, next)));
      return after + 1;
    }
    const sameTag = new RegExp(`<(/?)${tag.replaceAll('.', '\\.')}\\s*>`, 'g');
    sameTag.lastIndex = next;
    const end = sameTag.exec(text);
    if (end?.[1]) {
      this.keep(tag, at, flatten(text.slice(from, end.index)));
      return sameTag.lastIndex;
    }
    if (++this.unclosedValues > MAX_UNCLOSED_VALUES) {
      const message = `More than ${MAX_UNCLOSED_VALUES} tags are never closed, so reading stops here.`;
      this.problems.add(at, message);
      return text.length;
    }
    this.problems.add(at, `<${tag}> is never closed.`);
    this.keep(tag, at, decodeEntities(text.slice(from, next)));
    return next;
  }
}

/** Returns a root element with no tag. Its children are the file's top elements. */
export function readXml(text: string, problems: SvdProblems): XmlElement {
  return new XmlReader(text, problems).read();
}
