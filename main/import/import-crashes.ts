// The part of an import that finds the crashes in files and archives, and stores them in batches.
import { naming, SnoutError, unlessDamaged } from '../../app/base/error.ts';
import { isArchive } from '../../app/crash/wrappings/archive-kind.ts';
import { locateCrashes, type FoundCrash } from '../../app/crash/wrappings/find-crashes.ts';
import type { ImportResult } from '../../app/import/import-result.ts';
import { holdsCapture } from '../bench/captures/import-capture.ts';
import { linkToLog } from '../bench/logs/logged-crashes.ts';
import { readCrashFile } from '../crash/triage/crash-file.ts';
import type { AddedCrash } from '../crash/triage/crashes.ts';
import { newCrash, type NewCrash } from '../crash/triage/new-crash.ts';
import type { PartFiles } from '../crash/wrappings/crash-input.ts';
import { withRanged } from '../crash/wrappings/ranged.ts';
import { isOneCrash, searchFile, type FileContents } from '../crash/wrappings/search-file.ts';
import type { Library } from '../firmware/library/library.ts';
import { StoreError, type Store } from '../store/store.ts';
import type { Input, Recognised } from './recognise.ts';

export const BATCH_COUNT = 500;
const BATCH_BYTES = 32 << 20;

/** The import that this is part of. */
export interface CrashHost {
  library: Library;
  store: Store;
  result: ImportResult;
  addCrashes(batch: NewCrash[], libraryRevision: number): AddedCrash[];
  /** Whether the user deleted this crash, and is only opening its log again. */
  staysDeleted(crash: NewCrash): boolean;
  input(path: string): Input;
  addToLibrary(input: Input, bytes: Uint8Array): void;
  /** Or else skips the file, as nothing that Snout stores. */
  addCapture(input: Recognised, contents?: FileContents): void;
  /** Notes a failure of the file, and goes on. */
  attempt(input: Recognised, work: () => unknown): void;
  fail(input: Recognised, error: unknown): void;
  /** Gives false if the import is cancelled. */
  pause(title: string, done: number, total: number): Promise<boolean>;
}

interface Placed {
  /** Its `source` is that of the innermost file. */
  input: Input & { isPacked?: boolean };
  found: FoundCrash;
}

export class CrashImport {
  /** An archive's crashes wait here for its firmware, so that most are analysed once. */
  private waiting: Placed[] = [];
  private waitingBytes = 0;
  private batch: (Placed & { crash: NewCrash })[] = [];
  private batchBytes = 0;
  private current: ReturnType<Library['catalog']> | undefined;

  constructor(private readonly host: CrashHost) {}

  /** Takes an archive, or a log that is too large to hold. */
  readStream(input: Recognised): Promise<void> {
    return this.searchStream(input).catch((error: unknown) => this.host.fail(input, error));
  }

  private async searchStream(input: Recognised): Promise<void> {
    const { host } = this;
    const { contentsOf } = await import('../crash/wrappings/contents.ts');
    let [count, used, inLog] = [0, 0, 0];
    let why: string | undefined;
    const skip = (file: Input, message: string): void =>
      host.fail(file, new SnoutError('INVALID_ARGUMENT', `${file.source}: ${message}`));
    await withRanged(input.path, async (file) => {
      for await (const one of contentsOf(file, input.source, input.isNamed)) {
        const inner = { path: input.path, source: one.source, isNamed: input.isNamed };
        const isWhole = one.source === input.source;
        // An archive is searched as a folder is.
        const entry = isWhole ? inner : { ...inner, isNamed: false };
        if ('other' in one && isWhole) why = one.other;
        else if ('other' in one) skip(entry, one.other);
        else if ('problem' in one) skip(inner, one.problem);
        else if ('libraryFile' in one)
          host.attempt(entry, () => host.addToLibrary(entry, one.libraryFile));
        else if ('found' in one) {
          this.waiting.push({
            input: { ...inner, isPacked: input.kind !== 'log' },
            found: one.found,
          });
          if ((this.waitingBytes += one.found.bytes.length) > BATCH_BYTES) await this.addWaiting();
          if (one.found.logged) inLog++;
        }
        if (!('other' in one || 'isBusy' in one)) used++;
        const isDue = ++count % BATCH_COUNT === 0 || 'isBusy' in one;
        if (isDue && !(await host.pause('Reading files', 0, 0))) return void used++;
      }
    });
    if (input.kind === 'log') this.finishLog(input, inLog > 0);
    else if (used === 0)
      skip(input, why ?? 'The archive holds no crash, firmware or token database.');
  }

  /** Stores what has been found so far, and then the crashes in these files. */
  async addFiles(inputs: Recognised[]): Promise<void> {
    const { host } = this;
    if (!(await this.addWaiting())) return;
    for (const [index, input] of inputs.entries()) {
      let holdsArchive = false;
      host.attempt(input, () => (holdsArchive = this.addFile(input)));
      if (holdsArchive) await this.readStream(input);
      if (this.waiting.length > 0 && !(await this.addWaiting())) return;
      if (!this.isFull() && (index + 1) % BATCH_COUNT !== 0) continue;
      this.storeBatch();
      if (!(await host.pause('Importing crashes', index + 1, inputs.length))) return;
    }
    this.storeBatch();
    if (inputs.length % BATCH_COUNT !== 0)
      await host.pause('Importing crashes', inputs.length, inputs.length);
  }

  /** Stores one crash from its parts, and the one file of `inputs` if there is one. */
  async addParts(inputs: Recognised[], parts: PartFiles): Promise<void> {
    const { host } = this;
    if (inputs.length > 1)
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `--ram and --registers belong to one crash, but ${inputs.length} files may be that crash, such as ${inputs[0]!.source} and ${inputs[1]!.source}. Name only one.`,
      );
    const { readCrashInput, splitRamArgument } = await import('../crash/wrappings/crash-input.ts');
    const file = inputs[0]?.path;
    const input = host.input(file ?? splitRamArgument(parts.ram?.[0] ?? parts.registers!).path);
    const shown = (message: string): string => message.replaceAll(input.path, input.source);
    try {
      const warn = (message: string): void => void host.result.warnings.push(shown(message));
      const { bytes, libraryFiles } = await readCrashInput(file, parts, warn);
      for (const { source, bytes: contents } of libraryFiles) {
        const entry = { path: input.path, source, isNamed: false };
        host.attempt(entry, () => host.addToLibrary(entry, contents));
      }
      this.add({ input, found: { bytes, place: '' } });
    } catch (error) {
      const isPlain = error instanceof SnoutError && !(error instanceof StoreError);
      host.fail(input, isPlain ? new SnoutError(error.status, shown(error.message)) : error);
    }
    this.storeBatch();
  }

  /** Gives true, and adds nothing, if the file spells an archive. */
  private addFile(input: Recognised): boolean {
    const bytes = readCrashFile(input.path);
    const found = locateCrashes(bytes);
    if (found.some((one) => isArchive(one.bytes))) return true;
    // Most files are one sound crash, and are read only once.
    if (isOneCrash(bytes, found)) {
      const crash = unlessDamaged(() => this.analyse({ input, found: found[0]! }));
      if (crash?.summary.problems.length === 0) {
        this.add({ input, found: found[0]! }, crash);
        return false;
      }
    }
    const contents = naming(input.source, () => searchFile(bytes, found, input.isNamed));
    if (contents.isFlashImage) this.host.result.flashImages.push(input.path);
    else if (contents.found.length === 0) this.host.addCapture(input, contents);
    for (const one of contents.found)
      this.host.attempt(input, () => this.add({ input, found: one }));
    if (contents.found.some(({ logged }) => logged && logged.first > 0))
      this.finishLog(input, true);
    return false;
  }

  /** A log with crashes is still a log, or a capture. */
  private finishLog(input: Recognised, hasCrashes: boolean): void {
    if (!hasCrashes || holdsCapture(input.path)) this.host.addCapture(input);
    else if (input.isNamed) (this.host.result.logs ??= []).push(input.path);
  }

  private analyse({ input, found }: Placed): NewCrash {
    const { catalog } = (this.current ??= this.host.library.catalog());
    const source = input.source + found.place;
    return naming(source, () => newCrash(found.bytes, source, catalog));
  }

  private add(placed: Placed, analysed?: NewCrash): void {
    const { isSpare, warning } = placed.found;
    if (isSpare) return;
    const crash = analysed ?? this.analyse(placed);
    const isInLog = placed.input.isNamed && !placed.input.isPacked && placed.found.logged?.first;
    if (isInLog && this.host.staysDeleted(crash)) return;
    if (warning) this.host.result.warnings.push(`${crash.source}: ${warning}`);
    this.batch.push({ ...placed, crash });
    this.batchBytes += crash.bytes.length;
  }

  private isFull(): boolean {
    return this.batch.length >= BATCH_COUNT || this.batchBytes >= BATCH_BYTES;
  }

  /** Gives false if the import is cancelled. */
  private async addWaiting(): Promise<boolean> {
    const { waiting, host } = this;
    [this.waiting, this.waitingBytes] = [[], 0];
    this.storeBatch();
    for (const [index, placed] of waiting.entries()) {
      host.attempt(placed.input, () => this.add(placed));
      if (!this.isFull()) continue;
      this.storeBatch();
      if (!(await host.pause('Importing crashes', index + 1, waiting.length))) return false;
    }
    this.storeBatch();
    return true;
  }

  /** In one transaction. */
  private storeBatch(): void {
    const { batch, current, host } = this;
    [this.batch, this.batchBytes, this.current] = [[], 0, undefined];
    if (!current) return;
    host.store.write(() => {
      const added = host.addCrashes(
        batch.map(({ crash }) => crash),
        current.revision,
      );
      batch.forEach(({ input, found: { logged } }, index) => {
        // The viewer cannot open a log that is in an archive.
        const path = input.isPacked ? undefined : input.path;
        if (logged && added[index]!.isNew)
          linkToLog(host.store, added[index]!, logged, { log: input.source, path });
      });
    });
  }
}
