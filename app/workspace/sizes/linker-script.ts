// The MEMORY regions of a linker script, with as much of the rest as their expressions need.
import { addressFromBigInt } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import type { DeclaredRegion } from './regions.ts';
import {
  combine,
  readExpression,
  type Expression,
  type MakeScriptError,
  type ScriptScope,
} from './script-expression.ts';
import { ScriptScanner } from './script-scanner.ts';

export const MAX_INCLUDES = 100;
/** How many symbols may each be defined by the next. */
export const MAX_DEFINITION_DEPTH = 32;
export const MAX_REGIONS = 1000;

export interface ScriptFile {
  name: string;
  text: string;
}

export interface ScriptHost {
  /** The file that `INCLUDE name` in the script `from` means. */
  include(name: string, from: string): ScriptFile | undefined;
  /** A symbol that the script leaves to the command line or the objects. */
  symbol(name: string): bigint | undefined;
}

/** A definition in the script, with its position among all definitions. */
interface Definition {
  order: number;
  expression: Expression;
  value?: bigint;
}

interface Memory {
  attributes: string;
  origin: Definition;
  length: Definition;
}

const PROVIDERS = ['PROVIDE', 'PROVIDE_HIDDEN', 'HIDDEN'];
const ASSIGNMENT = /^([-+*/&|^]|<<|>>)?=$/;

/** A region that cannot be worked out is left out, with a warning. Bad syntax fails. */
export function readLinkerScripts(
  files: ScriptFile[],
  host: ScriptHost,
): { regions: DeclaredRegion[]; warnings: string[] } {
  const script = new Script(host);
  for (const { name, text } of files) script.readStatements(new ScriptScanner(name, text));
  const { warnings } = script;
  const regions: DeclaredRegion[] = [];
  for (const [name, { attributes, origin, length }] of script.memories) {
    try {
      regions.push({
        name,
        attributes,
        origin: addressFromBigInt(script.valueOf(origin)),
        length: Number(script.valueOf(length)),
      });
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      warnings.push(`${error.message} Region ${name} is left out.`);
    }
  }
  return { regions, warnings };
}

class Script {
  readonly memories = new Map<string, Memory>();
  readonly warnings: string[] = [];
  private readonly symbols = new Map<string, Definition[]>();
  private readonly aliases = new Map<string, string>();
  private readonly underWay = new Set<Definition>();
  private definitions = 0;
  private includes = 0;

  constructor(private readonly host: ScriptHost) {}

  readStatements(scanner: ScriptScanner): void {
    while (scanner.word !== '') {
      if (scanner.accept(';') || scanner.accept(',')) continue;
      const name = scanner.name();
      if (ASSIGNMENT.test(scanner.word)) this.readAssignment(scanner, name);
      else if (name === 'INCLUDE') this.include(scanner, (inner) => this.readStatements(inner));
      else if (name === 'MEMORY') {
        scanner.expect('{');
        this.readRegions(scanner);
        scanner.expect('}');
      } else if (PROVIDERS.includes(name)) {
        scanner.expect('(');
        this.readAssignment(scanner, scanner.name(), name !== 'HIDDEN');
        scanner.expect(')');
      } else if (name === 'REGION_ALIAS') {
        scanner.expect('(');
        const alias = scanner.name();
        scanner.expect(',');
        this.aliases.set(alias, scanner.looseName(/[^\s)]+/y));
        scanner.expect(')');
      } else if (name === 'INSERT') {
        scanner.take();
        scanner.looseName(/[^\s;]+/y);
      } else if (scanner.word === '(' || scanner.word === '{') scanner.skipGroup();
      else if (!/^(FORCE|INHIBIT)_[A-Z_]+$/.test(name))
        throw scanner.unexpected(`"=", "(" or "{" after "${name.slice(0, 40)}"`);
    }
  }

  valueOf(definition: Definition, fail?: MakeScriptError): bigint {
    if (definition.value !== undefined) return definition.value;
    if (fail && this.underWay.has(definition)) throw fail('This is defined by itself.');
    if (fail && this.underWay.size > MAX_DEFINITION_DEPTH)
      throw fail(`Definitions nest deeper than the limit of ${MAX_DEFINITION_DEPTH}.`);
    this.underWay.add(definition);
    try {
      return (definition.value = definition.expression(this.scopeOf(definition)));
    } finally {
      this.underWay.delete(definition);
    }
  }

  private scopeOf(user: Definition): ScriptScope {
    const all = (name: string): Definition[] => this.symbols.get(name) ?? [];
    const earlier = (name: string): Definition | undefined =>
      all(name).findLast(({ order }) => order < user.order);
    // In `size = DEFINED(size) ? size : 4K`, the ELF knows what the command line said.
    const outside = (name: string): bigint | undefined =>
      all(name).length === 0 || all(name).at(-1) === user ? this.host.symbol(name) : undefined;
    return {
      isDefined: (name) => (earlier(name) ?? outside(name)) !== undefined,
      symbol: (name, fail) => {
        const known = earlier(name);
        const value = known ? this.valueOf(known, fail) : outside(name);
        if (value !== undefined) return value;
        const later = all(name).at(-1);
        if (later) return this.valueOf(later, fail);
        throw fail(`Neither the script nor the ELF defines ${name}.`);
      },
      region: (name, part, fail) => {
        const memory = this.memories.get(this.aliases.get(name) ?? name);
        if (!memory) throw fail(`There is no region ${name}.`);
        return this.valueOf(memory[part], fail);
      },
    };
  }

  private define(expression: Expression): Definition {
    return { order: this.definitions++, expression };
  }

  private readAssignment(scanner: ScriptScanner, name: string, isDefault = false): void {
    const fail = scanner.here();
    if (!ASSIGNMENT.test(scanner.word)) throw scanner.unexpected('"="');
    const operator = scanner.take().slice(0, -1);
    const right = readExpression(scanner);
    const old: Expression = (scope) => scope.symbol(name, fail);
    let expression = operator ? combine(operator, old, right, fail) : right;
    if (isDefault) expression = (scope) => (scope.isDefined(name) ? old : right)(scope);
    const definitions = this.symbols.get(name) ?? [];
    definitions.push(this.define(expression));
    this.symbols.set(name, definitions);
  }

  private readRegions(scanner: ScriptScanner): void {
    while (scanner.word !== '}' && scanner.word !== '') {
      if (scanner.accept(',') || scanner.accept(';')) continue;
      const fail = scanner.here();
      const name = scanner.looseName(/[^\s(:={}]+/y);
      if (name === 'INCLUDE') {
        this.include(scanner, (inner) => this.readRegions(inner));
        continue;
      }
      if (ASSIGNMENT.test(scanner.word)) {
        this.readAssignment(scanner, name);
        continue;
      }
      let attributes = '';
      if (scanner.accept('(')) {
        while (/^[rwxail!]+$/i.test(scanner.word)) attributes += scanner.take().toLowerCase();
        scanner.expect(')');
      }
      scanner.expect(':');
      const origin = this.readProperty(scanner, ['ORIGIN', 'org', 'o']);
      scanner.accept(',');
      const length = this.readProperty(scanner, ['LENGTH', 'len', 'l']);
      if (this.memories.has(name)) throw fail(`Region ${name} is declared twice.`);
      if (this.memories.size === MAX_REGIONS)
        throw fail(`There are more than the limit of ${MAX_REGIONS} regions.`);
      this.memories.set(name, { attributes, origin, length });
    }
  }

  private readProperty(scanner: ScriptScanner, spellings: string[]): Definition {
    if (!spellings.some((word) => scanner.accept(word))) throw scanner.unexpected(spellings[0]!);
    scanner.expect('=');
    return this.define(readExpression(scanner));
  }

  private include(scanner: ScriptScanner, read: (inner: ScriptScanner) => void): void {
    const fail = scanner.here();
    const name = scanner.looseName(/[^\s;}]+/y);
    if (++this.includes > MAX_INCLUDES)
      throw fail(
        `More than the limit of ${MAX_INCLUDES} files are included. Does one include itself?`,
      );
    const file = this.host.include(name, scanner.file);
    if (file) read(new ScriptScanner(file.name, file.text));
    else
      this.warnings.push(fail(`${name} was not found, so any regions in it are missing.`).message);
  }
}
