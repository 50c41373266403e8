import { isAlias, isMap, isNode, isScalar, type Node } from 'yaml';
import { SnoutError } from '../error.ts';
import { plural } from '../text.ts';
import { decodeText, isLegacyText } from '../text-encoding.ts';
import { MAX_YAML_DEPTH, MAX_YAML_VALUES, YamlParser, type YamlProblem } from './parse.ts';

export const MAX_YAML_BYTES = 4 << 20;
const MAX_LISTED_PROBLEMS = 100;
const TAB_WIDTHS = [2, 4];

export type YamlPath = readonly PropertyKey[];
export type YamlMapping = Record<string, unknown>;

export function isMapping(value: unknown): value is YamlMapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * YAML forbids indenting with tabs. A tab becomes 2 or 4 spaces, if no indent has that many spaces
 * in a row. Otherwise its width is unknown, and it is left for the parser to report.
 */
function expandTabs(text: string): string {
  if (!/^ *\t/m.test(text)) return text;
  const indents = text.match(/^[ \t]+(?=[^\s#])/gm) ?? [];
  const width = TAB_WIDTHS.find((one) => !indents.some((run) => run.includes(' '.repeat(one))));
  return width ? text.replace(/^[ \t]+/gm, (run) => run.replaceAll('\t', ' '.repeat(width))) : text;
}

/** A YAML file as plain values, each of which can be traced to its line. */
export class YamlDocument {
  readonly value: unknown;
  /** What is wrong with the YAML itself. `value` then holds the parts that could be read. */
  readonly problems: YamlProblem[];
  private readonly parser: YamlParser;
  /** For each mapping and list, the line of each of its entries, in the file's order. */
  private readonly lines = new WeakMap<object, Map<string, number>>();
  private readonly anchors = new Map<string, Node>();
  private readonly aliased = new Map<Node, Node | undefined>();
  private count = 0;

  /**
   * @param scalars `text` leaves every scalar as it was typed, so that `0011`, `1e3` and `7:4` mean
   * what their key says, not what a version of YAML guesses.
   */
  constructor(
    bytes: Uint8Array,
    readonly file: string,
    scalars: 'text' | 'typed',
  ) {
    if (bytes.length > MAX_YAML_BYTES)
      throw new SnoutError(
        'RESOURCE_EXHAUSTED',
        `${file}: The file is larger than the limit of ${MAX_YAML_BYTES >> 20} MiB for YAML.`,
      );
    const text = decodeText(bytes)
      .replace(/\r\n?/g, '\n')
      // eslint-disable-next-line no-control-regex
      .replace(/\x1a\s*$/, '')
      .replaceAll('\u00a0', ' ');
    this.parser = new YamlParser(expandTabs(text), file);
    const [parsed, second] = this.parser.documents(scalars === 'text' ? 'failsafe' : 'core');
    this.problems = this.parser.problems;
    if (second) {
      const line = this.parser.lineAt(second.range[0]);
      this.problems = this.problems.filter((problem) => problem.line < line);
      this.problems.push({
        line,
        message: 'This is not valid YAML: A file holds one document only.',
      });
    }
    if (isLegacyText(bytes)) {
      text.split('\n').forEach((content, i) => {
        const message = 'The file is in an old code page. Save it as UTF-8.';
        if (/^[^#]*\ufffd/.test(content)) this.problems.push({ line: i + 1, message });
      });
    }
    this.value = this.convert(parsed!.contents, 0);
  }

  /** The line of the value at `path`, or of the nearest one around it. */
  lineOf(path: YamlPath): number {
    let line = 1;
    let value = this.value;
    for (const key of path) {
      const found = this.lines.get(value as object)?.get(String(key));
      if (found === undefined) break;
      line = found;
      value = (value as YamlMapping)[String(key)];
    }
    return line;
  }

  /** In the file's order, which an object forgets for keys that are numbers. */
  keysOf(mapping: YamlMapping): string[] {
    return [...(this.lines.get(mapping)?.keys() ?? Object.keys(mapping))];
  }

  problemAt(path: YamlPath, message: string): YamlProblem {
    return { line: this.lineOf(path), message };
  }

  /** One error that lists the problems, a line for each. */
  errorOf(problems: YamlProblem[]): SnoutError {
    const lines = [
      ...new Set(problems.map(({ line, message }) => `${this.file}:${line}: ${message}`)),
    ];
    const more = lines.splice(MAX_LISTED_PROBLEMS).length;
    if (more > 0) lines.push(`${this.file}: It has ${plural(more, 'more fault')}.`);
    return new SnoutError('INVALID_ARGUMENT', lines.join('\n'));
  }

  private lineAt(node: unknown): number {
    return isNode(node) && node.range ? this.parser.lineAt(node.range[0]) : 1;
  }

  private convert(node: unknown, depth: number): unknown {
    if (!isNode(node)) return null;
    if (++this.count > MAX_YAML_VALUES || depth > MAX_YAML_DEPTH) {
      const limit =
        depth > MAX_YAML_DEPTH ? `${MAX_YAML_DEPTH} levels` : `${MAX_YAML_VALUES} values`;
      const message = `With its aliases expanded, the file exceeds the limit of ${limit}.`;
      throw this.errorOf([{ line: this.lineAt(node), message }]);
    }
    if (isAlias(node)) {
      if (!this.aliased.has(node)) this.aliased.set(node, this.anchors.get(node.source));
      const target = this.aliased.get(node);
      if (!target)
        this.problems.push({
          line: this.lineAt(node),
          message: `No anchor &${node.source} comes before this alias.`,
        });
      return this.convert(target, depth + 1);
    }
    // An anchor that is met again through an alias must not displace a later one of its name.
    if (node.anchor && !this.aliased.has(node)) {
      this.aliased.set(node, node);
      this.anchors.set(node.anchor, node);
    }
    if (isScalar(node)) return node.type === 'PLAIN' && node.source === '' ? null : node.value;
    if (isMap(node)) return this.convertPairs(node.items, depth + 1);
    const list = node.items.map((item) => this.convert(item, depth + 1));
    this.lines.set(list, new Map(node.items.map((item, i) => [String(i), this.lineAt(item)])));
    return list;
  }

  private convertPairs(pairs: { key: unknown; value: unknown }[], depth: number): YamlMapping {
    const entries = new Map<string, unknown>();
    const lines = new Map<string, number>();
    const merged: unknown[] = [];
    for (const pair of pairs) {
      const line = this.lineAt(pair.key);
      const key = isScalar(pair.key) ? pair.key.source : undefined;
      const value = this.convert(pair.value, depth);
      if (key === undefined) this.problems.push({ line, message: 'A key must be plain text.' });
      else if (key === '<<' && [value].flat().every(isMapping)) merged.push(...[value].flat());
      else if (entries.has(key))
        this.problems.push({
          line,
          message: `"${key}" is already given on line ${lines.get(key)}.`,
        });
      else {
        entries.set(key, value);
        lines.set(key, line);
      }
    }
    for (const source of merged as YamlMapping[]) {
      for (const [key, line] of this.lines.get(source)!) {
        if (entries.has(key)) continue;
        entries.set(key, source[key]);
        lines.set(key, line);
      }
    }
    const mapping = Object.fromEntries(entries);
    this.lines.set(mapping, lines);
    return mapping;
  }
}
