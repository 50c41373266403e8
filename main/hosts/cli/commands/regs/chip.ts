// The verbs of `snout regs` that may talk to a chip.
import { existsSync } from 'node:fs';
import { naming, SnoutError } from '../../../../../app/base/error.ts';
import { plural } from '../../../../../app/base/text.ts';
import { decodeText, looksLikeText } from '../../../../../app/base/text-encoding.ts';
import { dumped, OMISSIONS } from '../../../../../app/chips/registers/dump.ts';
import type { LineReport } from '../../../../../app/chips/session/run-script.ts';
import { parseScript } from '../../../../../app/chips/session/script.ts';
import type { ChipSession } from '../../../../../app/chips/session/session.ts';
import type { WritePlan, WriteResult } from '../../../../../app/chips/session/write-plan.ts';
import { readBytesSync } from '../../../../base/read.ts';
import { replaceFileSync } from '../../../../base/write.ts';
import type { ComparedValues, MappedChip } from '../../../../chips/mapped-chip.ts';
import { printJson, printLines, tell, warn } from '../../output.ts';
import { namesChip, withChip } from '../../with-chip.ts';
import { parseEdits } from './edits.ts';
import { dumpSnapshot, openMap } from './input.ts';
import { differenceLines, planLines, valueLines, withFields } from './print.ts';
import type { ChipOptions } from './declare.ts';

type SourceOptions = ChipOptions & { snapshot?: string };

const REMEDIES: Partial<Record<keyof typeof OMISSIONS, string>> = {
  'side-effect': ' Add --once to read it on purpose.',
  'other-page': ' Add --select-pages to allow that.',
};

export async function read(
  source: string,
  names: string[],
  options: SourceOptions & { once?: boolean },
): Promise<void> {
  const chip = await openMap(source, options);
  const { index } = chip;
  const targets = names.flatMap((name) => {
    const group = index.inside(name).map((entry) => ({ entry, field: undefined, isNamed: false }));
    return group.length > 0 ? group : [{ ...index.findTarget(name, 'inside'), isNamed: true }];
  });
  const paths = [...new Set(targets.map(({ entry }) => entry.path))];
  const named = targets.flatMap(({ entry, isNamed }) => (isNamed ? entry.path : []));
  const registers =
    options.snapshot === undefined
      ? await withChip(chip, options, (session) =>
          session.readMany(paths, options.once ? named : []),
        )
      : (await dumpSnapshot(chip, options.snapshot, paths)).registers;
  const byPath = new Map(registers.map((register) => [register.name, register]));
  const shown = targets.map(({ entry, field }) => {
    const whole = withFields(index, byPath.get(entry.path)!);
    return field
      ? { ...whole, fields: whole.fields.filter(({ name }) => name === field.name) }
      : whole;
  });
  if (options.json) printJson(shown);
  else printLines(shown.flatMap(valueLines));
  for (const path of named) {
    const { omitted } = byPath.get(path)!;
    if (!omitted) continue;
    warn(`${path} has no value (${OMISSIONS[omitted]}).${REMEDIES[omitted] ?? ''}`);
    process.exitCode = 1;
  }
}

export async function write(
  source: string,
  words: string[],
  options: ChipOptions & { dryRun?: boolean; readBack: boolean },
): Promise<void> {
  const { dryRun, readBack, json } = options;
  const chip = await openMap(source, options);
  const edits = parseEdits(chip.index, words);
  const isOffline = dryRun && !namesChip(options);
  if (isOffline) tell('With no bus named, the plan is for a chip that has just been reset.');
  const results: (WriteResult & { sent: boolean })[] = [];
  await withChip(
    chip,
    isOffline ? { ...options, simulate: true, selectPages: true } : options,
    async (session) => {
      session.allowWrites = !dryRun;
      for (const { entry, edit } of edits) {
        const show = (plan: WritePlan): void => {
          // JSON comes at the end, but the bytes are still shown before they are sent.
          const lines = planLines(plan, entry.register.size);
          if (!json) printLines(lines);
          else if (!dryRun) lines.forEach(tell);
          plan.warnings.forEach(warn);
        };
        if (dryRun) {
          const plan = await session.previewWrite(entry.path, edit, { readBack });
          show(plan);
          results.push({ plan, readBack: null, mismatches: [], readBackError: null, sent: false });
          continue;
        }
        const result = await session.write(entry.path, edit, { readBack, show });
        results.push({ ...result, sent: true });
        if (result.readBack && !json)
          printLines(
            valueLines(withFields(session.index, dumped(entry, BigInt(result.readBack.value)))),
          );
        if (result.readBackError)
          warn(`${entry.path} was written, but not read back: ${result.readBackError}`);
        if (result.mismatches.length === 0) continue;
        warn(`${entry.path} does not hold what was written to ${result.mismatches.join(', ')}.`);
        process.exitCode = 1;
      }
    },
  );
  if (json) printJson(results);
  else if (dryRun) tell('Nothing was written.');
}

export async function dump(
  source: string,
  names: string[],
  options: SourceOptions & { output?: string },
): Promise<void> {
  const chip = await openMap(source, options);
  const { index } = chip;
  const taken =
    options.snapshot === undefined
      ? await withChip(chip, options, (session) => session.dump(names))
      : await dumpSnapshot(chip, options.snapshot, names);
  const registers = taken.registers.map((register) => withFields(index, register));
  if (options.output === '-') printJson(taken);
  else if (options.output !== undefined) {
    replaceFileSync(options.output, `${JSON.stringify(taken, null, 2)}\n`);
    tell(
      `Saved ${plural(registers.filter(({ value }) => value !== null).length, 'value')} to ${options.output}.`,
    );
  }
  if (options.json && options.output !== '-') printJson({ ...taken, registers });
  else if (options.output === undefined) printLines(registers.flatMap(valueLines));
  const count = (reason: string): number =>
    registers.filter(({ omitted }) => omitted === reason).length;
  if (count('other-page') > 0)
    warn(`Add --select-pages to read ${plural(count('other-page'), 'register')} on other pages.`);
  if (count('failed') > 0)
    throw new SnoutError(
      'UNAVAILABLE',
      `The chip refused the read of ${plural(count('failed'), 'register')}.`,
    );
}

/** `file` is a saved dump, a snapshot or the word `reset`. */
async function loadValues(chip: MappedChip, file: string): Promise<ComparedValues> {
  if (file === 'reset' && !existsSync(file)) return file;
  const { index } = chip;
  const bytes = readBytesSync(file);
  if (!looksLikeText(bytes) && !index.map.chip) return dumpSnapshot(chip, file, []);
  const { readDump } = await import('../../../../../app/chips/registers/read-dump.ts');
  const loaded = naming(file, () => readDump(decodeText(bytes)));
  if (loaded.map !== index.map.name)
    warn(`${file}: This is a dump of ${loaded.map}, not of ${index.map.name}.`);
  const [missing, ...more] = loaded.registers.filter(({ name }) => !index.get(name));
  if (missing) {
    const others = more.length > 0 ? `, nor ${plural(more.length, 'other')} of this dump` : '';
    warn(`${file}: ${index.map.name} has no register "${missing.name}"${others}.`);
  }
  return loaded;
}

export async function diff(
  source: string,
  before: string,
  after: string | undefined,
  options: ChipOptions,
): Promise<void> {
  const chip = await openMap(source, options);
  const first = await loadValues(chip, before);
  const differences =
    after === undefined
      ? await withChip(chip, options, (session) => chip.compareWithChip(first, session))
      : chip.compare(first, await loadValues(chip, after));
  if (options.json) printJson(differences);
  else if (differences.length > 0) printLines(differences.flatMap(differenceLines));
  else tell('No differences.');
}

export async function run(
  source: string,
  file: string,
  options: ChipOptions & { dryRun?: boolean; keepGoing?: boolean },
): Promise<void> {
  const chip = await openMap(source, options);
  const steps = parseScript(decodeText(readBytesSync(file)), file);
  if (steps.length === 0)
    throw new SnoutError('INVALID_ARGUMENT', `${file}: This script has no steps.`);
  const onLine = ({ line, text, outcome, received, message }: LineReport): void => {
    const result = received === null || message ? '' : ` -> ${received.replace(/..(?=.)/g, '$& ')}`;
    if (!options.json)
      printLines([`${String(line).padStart(4)}  ${outcome.padEnd(8)}  ${text}${result}`]);
    if (message) warn(`${file}:${line}: ${message}`);
  };
  let reports: LineReport[];
  if (options.dryRun) {
    reports = steps.map(({ line, text }) => ({
      line,
      text,
      outcome: 'skipped',
      received: null,
      message: null,
    }));
    reports.forEach(onLine);
  } else {
    const kind = steps.find((step) => step.kind === 'transfer')?.request.kind;
    const replay = (session: ChipSession): Promise<LineReport[]> => {
      session.allowWrites = true;
      return session.run(steps, { keepGoing: options.keepGoing, onLine });
    };
    // Snout 0.1.0 saved the history of a simulated SVD as I2C with addresses of 32 bits.
    const isOldHistory = options.simulate && !chip.map.chip && kind === 'i2c';
    const flags = isOldHistory ? { addressBits: '32', ...options } : options;
    reports = await withChip(chip, flags, replay, kind === 'memory' ? undefined : kind);
  }
  if (options.json) printJson(reports);
  if (reports.some(({ message }) => message !== null)) process.exitCode = 1;
}
