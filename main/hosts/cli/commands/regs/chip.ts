// The verbs of `snout regs` that may talk to a chip.
import { existsSync } from 'node:fs';
import { naming, SnoutError } from '../../../../../app/base/error.ts';
import { plural } from '../../../../../app/base/text.ts';
import { decodeText, looksLikeText } from '../../../../../app/base/text-encoding.ts';
import {
  diffDumps,
  dumped,
  dumpResetValues,
  OMISSIONS,
} from '../../../../../app/chips/registers/dump.ts';
import type { RegisterDump, DumpedRegister } from '../../../../../app/chips/registers/dump.ts';
import {
  RegisterIndex,
  type RegisterEntry,
} from '../../../../../app/chips/registers/register-index.ts';
import type { LineReport } from '../../../../../app/chips/registers/run-script.ts';
import { parseScript } from '../../../../../app/chips/registers/script.ts';
import type { ChipSession } from '../../../../../app/chips/registers/session.ts';
import type { WritePlan, WriteResult } from '../../../../../app/chips/registers/write-plan.ts';
import { readBytesSync } from '../../../../base/read.ts';
import { replaceFileSync } from '../../../../base/write.ts';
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

/** `named` are read even if they have a side effect. */
async function readFromChip(
  session: ChipSession,
  entries: RegisterEntry[],
  named: RegisterEntry[],
): Promise<DumpedRegister[]> {
  const { readings, omitted } = await session.poll(entries.map(({ path }) => path));
  for (const { path, hazard } of new Set(named))
    if (hazard === 'side-effect') readings.push(await session.readOnce(path));
  const values = new Map(readings.map(({ register, value }) => [register, BigInt(value)]));
  const reasons = new Map(omitted.map(({ register, reason }) => [register, reason]));
  return entries.map((entry) => dumped(entry, values.get(entry.path) ?? reasons.get(entry.path)!));
}

export async function read(
  source: string,
  names: string[],
  options: SourceOptions & { once?: boolean },
): Promise<void> {
  const map = await openMap(source, options);
  const index = new RegisterIndex(map);
  const targets = names.flatMap((name) => {
    const group = index.inside(name).map((entry) => ({ entry, field: undefined, isNamed: false }));
    return group.length > 0 ? group : [{ ...index.findTarget(name, 'inside'), isNamed: true }];
  });
  const entries = [...new Set(targets.map(({ entry }) => entry))];
  const named = targets.flatMap(({ entry, isNamed }) => (isNamed ? entry : []));
  const registers =
    options.snapshot === undefined
      ? await withChip(map, options, (session) =>
          readFromChip(session, entries, options.once ? named : []),
        )
      : (
          await dumpSnapshot(
            index,
            options.snapshot,
            entries.map(({ path }) => path),
          )
        ).registers;
  const byPath = new Map(registers.map((register) => [register.name, register]));
  const shown = targets.map(({ entry, field }) => {
    const whole = withFields(index, byPath.get(entry.path)!);
    return field
      ? { ...whole, fields: whole.fields.filter(({ name }) => name === field.name) }
      : whole;
  });
  if (options.json) printJson(shown);
  else printLines(shown.flatMap(valueLines));
  for (const { path } of named) {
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
  const map = await openMap(source, options);
  const edits = parseEdits(new RegisterIndex(map), words);
  const isOffline = dryRun && !namesChip(options);
  if (isOffline) tell('With no bus named, the plan is for a chip that has just been reset.');
  const results: (WriteResult & { sent: boolean })[] = [];
  await withChip(
    map,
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
  const map = await openMap(source, options);
  const index = new RegisterIndex(map);
  const taken =
    options.snapshot === undefined
      ? await withChip(map, options, (session) => session.dump(names))
      : await dumpSnapshot(index, options.snapshot, names);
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

async function loadDump(index: RegisterIndex, file: string): Promise<RegisterDump> {
  const bytes = readBytesSync(file);
  if (!looksLikeText(bytes) && !index.map.chip) return dumpSnapshot(index, file, []);
  const { readDump } = await import('../../../../../app/chips/registers/read-dump.ts');
  const loaded = naming(file, () => readDump(decodeText(bytes)));
  if (loaded.map !== index.map.name)
    warn(`${file}: This is a dump of ${loaded.map}, not of ${index.map.name}.`);
  const [stranger, ...more] = loaded.registers.filter(({ name }) => !index.get(name));
  if (stranger) {
    const others = more.length > 0 ? `, nor ${plural(more.length, 'other')} of this dump` : '';
    warn(`${file}: ${index.map.name} has no register "${stranger.name}"${others}.`);
  }
  return loaded;
}

export async function diff(
  source: string,
  before: string,
  after: string | undefined,
  options: ChipOptions,
): Promise<void> {
  const map = await openMap(source, options);
  const index = new RegisterIndex(map);
  const isReset = (name?: string): boolean => name === 'reset' && !existsSync(name);
  const load = async (name: string): Promise<RegisterDump> =>
    isReset(name) ? dumpResetValues(index) : loadDump(index, name);
  const first = await load(before);
  const second = await (after === undefined
    ? withChip(map, options, (session) => session.dump())
    : load(after));
  // Reset values and a live chip are not a choice of registers, so what only they have is no news.
  const isChoice = [!isReset(before), after !== undefined && !isReset(after)];
  const differences = diffDumps(index, first, second).filter(
    (one) =>
      one.changedBits !== null ||
      (isChoice[0] && (one.after === null ? !isReset(after) : isChoice[1])),
  );
  if (options.json) printJson(differences);
  else if (differences.length > 0) printLines(differences.flatMap(differenceLines));
  else tell('No differences.');
}

export async function run(
  source: string,
  file: string,
  options: ChipOptions & { dryRun?: boolean; keepGoing?: boolean },
): Promise<void> {
  const map = await openMap(source, options);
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
    const busKind = steps.find((step) => step.kind === 'transfer')?.request.kind;
    const replay = (session: ChipSession): Promise<LineReport[]> => {
      session.allowWrites = true;
      return session.run(steps, { keepGoing: options.keepGoing, onLine });
    };
    reports = await withChip(map, options, replay, busKind);
  }
  if (options.json) printJson(reports);
  if (reports.some(({ message }) => message !== null)) process.exitCode = 1;
}
