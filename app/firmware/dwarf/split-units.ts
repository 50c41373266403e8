import { SnoutError } from '../../base/error.ts';
import { memoize } from '../../base/memoize.ts';
import { baseName } from '../../base/text.ts';
import { AT } from './constants.ts';
import { DebugInfo } from './debug-info.ts';
import type { Die } from './die.ts';
import { DebugSections, type SectionSource } from './sections.ts';
import { joinSourcePath } from './source-path.ts';
import type { SplitFile } from './split-file.ts';
import type { Unit } from './unit.ts';

/** A build may lack thousands, which would crowd out every other problem. */
const MAX_NAMED_FILES = 5;
const LOSS = 'so its functions have no inlined frames or variables';

/** What a skeleton says of its .dwo file. */
export interface SplitReference {
  id: string;
  /** As the compiler saw it. It comes from the ELF, so it must not be trusted. */
  path: string;
}

/** Gives the files that may hold a unit, the likeliest first. An error stands for a damaged one. */
export type FindSplitFiles = (wanted: SplitReference) => Iterable<SplitFile | SnoutError>;

/** Undefined unless the unit is a skeleton. */
export function referenceOf(unit: Unit): SplitReference | undefined {
  if (unit.type) return undefined;
  const { root } = unit;
  const name = root.string(AT.dwoName) ?? root.string(AT.gnuDwoName);
  if (name === undefined) return undefined;
  return { id: unit.dwoId ?? '', path: joinSourcePath(root.string(AT.compDir) ?? '', name) };
}

/** Joins the skeletons of one ELF to their units in .dwo files, each when it is first needed. */
export class SplitUnits {
  private readonly opened = new Map<SectionSource, DebugInfo>();
  private lacking = 0;

  constructor(
    private readonly main: DebugInfo,
    private readonly find: FindSplitFiles = () => [],
  ) {}

  /** What the ELF's skeletons name. None for a build without -gsplit-dwarf. */
  references(): SplitReference[] {
    const { sections } = this.main;
    if (sections.at('.debug_addr').remaining === 0) return [];
    return this.main.units.flatMap((unit) => sections.attempt(() => referenceOf(unit)) ?? []);
  }

  /** The file that holds a unit, or else a sentence on why there is none. */
  fileFor(wanted: SplitReference): SplitFile | string {
    const name = baseName(wanted.path);
    let why: string | undefined;
    for (const file of this.find(wanted)) {
      if (file instanceof SnoutError) why ??= `${name} cannot be read, ${LOSS}. ${file.message}`;
      else if (file.units.has(wanted.id)) return file;
      else if (baseName(file.path) === name)
        why ??= `${file.path} is from another build and is not used, ${LOSS}. Use the .dwo files that were made with this ELF.`;
      else
        why ??= `${name} is missing, ${LOSS}. ${file.path} does not hold it, and may be from another build.`;
    }
    return (
      why ??
      `${name} is missing, ${LOSS}. Put the build's .dwo files or its .dwp package beside the ELF, or import them.`
    );
  }

  /** The unit with the entries that a skeleton stands for. Any other unit, or a lone skeleton, is itself. */
  readonly whole = memoize(
    (unit: Unit): Unit => this.main.sections.attempt(() => this.join(unit)) ?? unit,
  );

  private join(skeleton: Unit): Unit | undefined {
    const wanted = referenceOf(skeleton);
    if (!wanted) return undefined;
    const file = this.fileFor(wanted);
    if (typeof file === 'string') {
      const isNamed = ++this.lacking <= MAX_NAMED_FILES;
      this.main.sections.report(isNamed ? file : 'More .dwo files are missing or cannot be used.');
      return undefined;
    }
    const { units } = this.open(file, file.units.get(wanted.id)!);
    const unit = units.find((one) => !one.type && one.dwoId === wanted.id);
    if (unit) unit.skeleton = skeleton;
    else this.main.sections.report(`${file.path} is damaged, ${LOSS}.`);
    return unit;
  }

  private open(file: SplitFile, source: SectionSource): DebugInfo {
    const typeElsewhere = (signature: string): Die | undefined => {
      const other = file.types.get(signature);
      return other && other !== source ? this.open(file, other).ownType(signature) : undefined;
    };
    const report = (problem: string): void =>
      this.main.sections.report(`${baseName(file.path)}: ${problem}`);
    const info =
      this.opened.get(source) ?? new DebugInfo(new DebugSections(source, report), typeElsewhere);
    this.opened.set(source, info);
    return info;
  }
}
