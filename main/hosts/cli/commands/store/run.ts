import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { isatty } from 'node:tty';
import { SnoutError } from '../../../../../app/base/error.ts';
import { plural } from '../../../../../app/base/text.ts';
import {
  describeCompaction,
  describeDamagedFile,
  describeUndoLoss,
  firstDamage,
  remedyFor,
} from '../../../../../app/store/describe-store.ts';
import { findHome } from '../../../../base/places.ts';
import * as backups from '../../../../maintenance/backup.ts';
import { requireStore, verifyStore } from '../../../../maintenance/inspect.ts';
import { rescue as copyOut } from '../../../../maintenance/rescue.ts';
import { compactStore, heldForUndo } from '../../../../maintenance/undo-space.ts';
import { printJson, printLines, tell, warn } from '../../output.ts';
import { warnOfNetworkHome, withProgress, withTriage } from '../../with-store.ts';

interface Options {
  home?: string;
  json?: boolean;
  allowDamaged?: boolean;
  keepUndo?: boolean;
  yes?: boolean;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function check(options: Options): Promise<void> {
  const home = findHome(options.home);
  warnOfNetworkHome(home);
  const health = await withProgress((progress) => verifyStore(home, progress));
  const damage = firstDamage(health);
  const faults = [...health.faults, ...health.damagedFiles.map(describeDamagedFile)];
  if (options.json) printJson({ home, ...health, faults });
  else if (damage === undefined)
    printLines([`${home}: The store is whole, and has format ${health.format}.`]);
  else if (health.damagedFiles.length > 1) printLines(faults);
  if (damage !== undefined)
    throw new SnoutError(
      'DATA_LOSS',
      `${home}: The store is damaged (${damage}). ${remedyFor(health)}`,
    );
}

/** A signal lets `work` remove its partial folder, and then ends the program as it would have. */
async function copying<T>(
  { allowDamaged }: Options,
  work: (options: backups.CopyOptions) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const { signal } = controller;
  const stop = (name: NodeJS.Signals): void => controller.abort(name);
  for (const name of SIGNALS) process.on(name, stop);
  const acceptDamaged: backups.CopyOptions['acceptDamaged'] = allowDamaged
    ? (file) => warn(`${describeDamagedFile(file)}.`)
    : undefined;
  try {
    return await withProgress((progress) => work({ ...progress, signal, acceptDamaged }));
  } catch (error) {
    for (const name of SIGNALS) process.off(name, stop);
    // Windows can send a process only some signals.
    if (signal.aborted && process.platform !== 'win32')
      process.kill(process.pid, signal.reason as NodeJS.Signals);
    throw error;
  }
}

export async function backup(folder: string, options: Options): Promise<void> {
  const written = await copying(options, (how) =>
    backups.backUp(findHome(options.home), folder, how),
  );
  tell(`Backed up to ${written}.`);
}

export async function restore(folder: string, options: Options): Promise<void> {
  const replaced = await copying(options, (how) =>
    backups.restore(findHome(options.home), folder, how),
  );
  tell(`Restored ${folder}.${replaced ? ` The store that it replaced is in ${replaced}.` : ''}`);
}

async function userAgrees(): Promise<boolean> {
  process.stderr.write('Go on? [y/N] ');
  const input = createInterface({ input: process.stdin });
  const [answer = ''] = (await Promise.race([
    once(input, 'line'),
    once(input, 'close'),
  ])) as string[];
  input.close();
  return /^y(es)?$/i.test(answer.trim());
}

export async function compact(options: Options): Promise<void> {
  requireStore(findHome(options.home));
  const result = await withTriage(options, async ({ store }, progress) => {
    const held = options.keepUndo ? null : heldForUndo(store);
    if (held) tell(describeUndoLoss(held));
    if (held && !options.yes && isatty(0) && isatty(2) && !(await userAgrees()))
      throw new SnoutError('CANCELLED', 'Nothing was changed. --keep-undo compacts the rest.');
    return compactStore(store, held?.lastChange, progress);
  });
  if (options.json) printJson(result);
  else printLines([describeCompaction(result)]);
}

export function rescue(folder: string, { home }: Options): void {
  const { copied, lost } = copyOut(findHome(home), folder);
  tell(
    `Copied ${plural(copied, 'file')} to ${folder}; ${lost} could not be read. \`snout import --home NEW ${folder}\` stores them again.`,
  );
}
