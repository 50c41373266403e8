// The variables that outlive any frame: globals, statics of files, classes and functions, constants.
import type { Address } from '../../base/address.ts';
import { once } from '../../base/memoize.ts';
import { baseName } from '../../base/text.ts';
import { AT, TAG } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import { decodeIn } from '../../firmware/dwarf/operations.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import { isC } from '../../firmware/symbols/names.ts';
import { NOT_IN_IMAGE, staticBaseOf } from './in-image.ts';
import { ExpressionContext } from './locate.ts';
import { OPTIMISED_OUT, unlessMissing } from './missing.ts';
import { VariableNode } from './node.ts';
import { DebugTarget } from './debug-target.ts';
import { RECORD_TAGS } from './types.ts';
import { Value } from './value.ts';
import { GLOBAL_KINDS, type GlobalKind } from './variable.ts';

export const MAX_GLOBALS = 500_000;

export interface Global {
  /** Its place among the firmware's globals, which does not depend on the snapshot. */
  id: number;
  name: string;
  die: Die;
  address: Address | undefined;
}

interface Ranked {
  global: Global;
  kind: GlobalKind;
}

/** Every unit that includes a standard header has thousands of these. */
const LIBRARY_CONSTANT = /^(std|__gnu_cxx|core)::/;

const [NOWHERE, DISCARDED] = ['nowhere', 'discarded'];

const byFirmware = new WeakMap<Firmware, GlobalsReader>();
const byTarget = new WeakMap<DebugTarget, Ranked[]>();

function readerFor(target: DebugTarget): GlobalsReader {
  const reader =
    byFirmware.get(target.firmware) ?? new GlobalsReader(new DebugTarget(target.firmware));
  byFirmware.set(target.firmware, reader);
  return reader;
}

/** Reads on until `deadline`, a time as `Date.now` gives it, and tells what share is done. */
export const readGlobalsUntil = (target: DebugTarget, deadline: number): number =>
  readerFor(target).readUntil(deadline);

/** Sorted by name. The first call for a firmware reads all the units that are left. */
export const globalsOf = (target: DebugTarget): Global[] => readerFor(target).all();

class GlobalsReader {
  /** By name, then by what tells namesakes apart. A header's constant is in many units. */
  private readonly found = new Map<string, Map<string, Omit<Global, 'id'>>>();
  private count = 0;
  private unitsRead = 0;

  /** @param target Has no snapshot, since every crash of the firmware shares the list. */
  constructor(private readonly target: DebugTarget) {}

  readUntil(deadline: number): number {
    const { debugInfo, splitUnits } = this.target.symbolizer;
    const { units, sections } = debugInfo;
    while (this.unitsRead < units.length) {
      const unit = splitUnits.whole(units[this.unitsRead++]!);
      const variables = sections.attempt(() => unit.root.descendants({ tag: TAG.variable })) ?? [];
      for (const die of variables) sections.attempt(() => this.add(die));
      if (Date.now() >= deadline) return this.unitsRead / units.length;
    }
    return 1;
  }

  readonly all = once((): Global[] => {
    this.readUntil(Infinity);
    return [...this.found.keys()]
      .sort()
      .flatMap((name) => {
        const namesakes = this.found.get(name)!;
        // With link-time optimisation, one entry declares a variable and another says where it is.
        if (namesakes.size > 1) namesakes.delete(NOWHERE);
        namesakes.delete(DISCARDED);
        return withFiles([...namesakes.values()]);
      })
      .map((global, id) => ({ ...global, id }));
  });

  private add(die: Die): void {
    const { target, found } = this;
    const isStatic = hasStaticLocation(die);
    const name = isStatic || isOutsideFunctions(die) ? nameOf(target, die) : undefined;
    if (!name || this.count === MAX_GLOBALS || name.includes('_pw_tokenizer_')) return;
    if (!isStatic && LIBRARY_CONSTANT.test(name)) return;
    const storage = new ExpressionContext(target).locate(die);
    const { address } = storage;
    const why = address === undefined ? storage.whyAllMissing(8) : undefined;
    const placeless =
      why === NOT_IN_IMAGE ? DISCARDED : why === OPTIMISED_OUT ? NOWHERE : undefined;
    const identity = placeless ?? String(address ?? die.integer(AT.constValue));
    const namesakes = found.get(name) ?? new Map<string, Omit<Global, 'id'>>();
    if (namesakes.has(identity)) return;
    found.set(name, namesakes.set(identity, { name, die, address }));
    this.count++;
  }
}

/** C has no qualified names, but a function's static is called `function::name` all the same. */
function nameOf({ symbolizer }: DebugTarget, die: Die): string | undefined {
  const name = symbolizer.qualifiedName(die);
  const declaration = die.withDeclarations().at(-1)!;
  if (name === undefined || !isC(declaration.unit.language)) return name;
  let scope = declaration.parent();
  while (scope && scope.tag !== TAG.subprogram) scope = scope.parent();
  return scope ? `${symbolizer.qualifiedName(scope) ?? '?'}::${name}` : name;
}

/** Tells apart the statics of several files as GDB does. */
function withFiles(namesakes: Omit<Global, 'id'>[]): Omit<Global, 'id'>[] {
  if (namesakes.length < 2) return namesakes;
  const files = namesakes.map(({ die }) =>
    baseName(unlessMissing(() => die.withDeclarations().at(-1)!.unit.root.string(AT.name)) ?? '?'),
  );
  if (new Set(files).size === 1) return namesakes;
  return namesakes.map((global, i) => ({ ...global, name: `'${files[i]}'::${global.name}` }));
}

function hasStaticLocation(die: Die): boolean {
  const expression = die.block(AT.location);
  if (!expression) return false;
  const operations = decodeIn(die.unit, expression);
  // A local may merely have the value of a global.
  const isComputed = operations.some(({ name }) => name === 'stackValue');
  return !isComputed && staticBaseOf(operations, die.unit) !== undefined;
}

/** Leaves out declarations, unless they give a constant's value. */
function isOutsideFunctions(die: Die): boolean {
  const parent = die.parent() ?? die;
  const isGlobalScope =
    parent.is(die.unit.root) || parent.tag === TAG.namespace || RECORD_TAGS.includes(parent.tag);
  if (!isGlobalScope) return false;
  return !die.raw(AT.declaration) || die.raw(AT.constValue) !== undefined;
}

const sizeOf = ({ types }: DebugTarget, die: Die): number =>
  unlessMissing(() => types.of(die).type.size) || 1;

function kindOf(target: DebugTarget, { die, address }: Global): GlobalKind {
  const { memory } = target;
  const size = sizeOf(target, die);
  if (address === undefined) {
    const storage = new ExpressionContext(target).locate(die);
    if (storage.whyAllMissing(8 * size)) return 'missing';
    return die.raw(AT.location) ? 'captured' : 'constant';
  }
  if (memory.hasCapturedAny(address, size)) return 'captured';
  return memory.run(address, 1) ? 'constant' : 'missing';
}

/**
 * The globals whose names have every word of `search`, or that hold the address which it is. What
 * the snapshot holds comes first, then constants, then the rest.
 */
export function searchGlobals(target: DebugTarget, search = ''): Ranked[] {
  const ranked = byTarget.get(target) ?? rank(target);
  byTarget.set(target, ranked);
  const words = search.toLowerCase().match(/\S+/g) ?? [];
  if (words.length === 1 && /^0x[\da-f]+$/.test(words[0])) {
    const wanted = Number(words[0]);
    return ranked.filter(
      ({ global: { die, address = Infinity } }) =>
        wanted >= address && wanted < address + sizeOf(target, die),
    );
  }
  return ranked.filter(({ global }) =>
    words.every((word) => global.name.toLowerCase().includes(word)),
  );
}

function rank(target: DebugTarget): Ranked[] {
  const all = globalsOf(target).map((global) => ({ global, kind: kindOf(target, global) }));
  return GLOBAL_KINDS.flatMap((kind) => all.filter((one) => one.kind === kind));
}

export function globalNode(target: DebugTarget, { name, die }: Global): VariableNode {
  return new VariableNode(name, 'global', () => Value.of(die, new ExpressionContext(target)));
}
