import { statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { SnoutError, toFailure } from '../../app/base/error.ts';
import type { ImportResult } from '../../app/import/import-result.ts';
import type { Progress } from '../base/progress.ts';
import { onFile, readBytesSync } from '../base/read.ts';
import { realPath } from '../base/stat.ts';
import { walkSync } from '../base/walk.ts';
import { digestKey, digestOfCapture, isCaptureWhole } from '../bench/captures/capture-digest.ts';
import type { Captures } from '../bench/captures/captures.ts';
import { holdsCapture, importCapture } from '../bench/captures/import-capture.ts';
import { storeCrashesOfCapture } from '../bench/logs/capture-crashes.ts';
import { LoggedCrashes } from '../bench/logs/logged-crashes.ts';
import type { AddedCrash, Crashes, NewCrash } from '../crash/triage/crashes.ts';
import { moveCoresToCrashes } from '../crash/triage/move-cores.ts';
import { reanalyseAll } from '../crash/triage/reanalyse.ts';
import type { PartFiles } from '../crash/wrappings/crash-input.ts';
import type { FileContents } from '../crash/wrappings/search-file.ts';
import { requireStorable, type Library } from '../firmware/library/library.ts';
import { TOO_LARGE } from '../store/errors.ts';
import { CAPTURES_FOLDER, sha256, StoreError, type Store } from '../store/store.ts';
import { repairCount } from '../store/stored-bytes.ts';
import { addToLibrary } from './add-to-library.ts';
import type { BundleHost } from './import-bundle.ts';
import { BATCH_COUNT, CrashImport, type CrashHost } from './import-crashes.ts';
import { isPlainLog, recognise, unrecognised, type Input, type Recognised } from './recognise.ts';

/** A window searches the logs that it opens, so a larger one need not be read twice. */
const MAX_SEARCHED_LOG_BYTES = 1 << 20;
/** The folders that Snout itself fills, beside the database. */
const OWN_FOLDERS = [CAPTURES_FOLDER, 'electron', 'uploads'];

export interface ImportOptions extends Progress {
  /** What to record as a file's origin, if not its path. */
  sourceOf?(path: string): string;
  /** The other parts of one crash, whose own file may be among the paths. */
  parts?: PartFiles;
  /** The caller opens each named log, and finds its crashes then. */
  opensLogs?: boolean;
}

/** One run of storing files, each as what it is. A bad file costs only itself. */
export class Importer {
  private readonly result: ImportResult = {
    snapshots: 0,
    firmware: 0,
    tokenDatabases: 0,
    captures: 0,
    registerMaps: 0,
    protos: 0,
    notes: 0,
    flashImages: [],
    duplicates: 0,
    repaired: 0,
    reanalysed: 0,
    skipped: [],
    warnings: [],
    lastCrash: null,
    lastCaptureId: null,
    lastMapId: null,
    lastFirmwareId: null,
    cancelled: false,
  };
  /** They are read together, since one may import another. */
  private readonly protos: Input[] = [];
  /** By their ids. They are searched for crashes once the tokens are in. */
  private readonly captures = new Map<number, Input>();
  /** They wait for their ELFs. */
  private readonly splitFiles: Input[] = [];

  constructor(
    private readonly into: { library: Library; crashes: Crashes; captures: Captures; store: Store },
    private readonly options: ImportOptions = {},
  ) {}

  async run(paths: string[]): Promise<ImportResult> {
    const { result, options } = this;
    const repairsBefore = repairCount(this.into.store);
    moveCoresToCrashes(this.into);
    // Firmware and tokens go first, so that each snapshot is analysed once.
    const snapshots: Recognised[] = [];
    const inputs = paths.flatMap((path) => this.expand(resolve(path)));
    for (const [index, input] of inputs.entries()) {
      if (options.signal?.aborted) break;
      const guess = this.attempt(input, () => recognise(input));
      if (guess) await this.addOrQueue({ ...input, ...guess }, snapshots);
      if (guess?.kind === 'library' || guess?.kind === 'capture' || index % BATCH_COUNT === 0)
        await this.pause('Reading files', index, inputs.length);
    }
    const crashes = new CrashImport(this.crashHost());
    const isStreamed = ({ kind }: Recognised): boolean => kind === 'archive' || kind === 'log';
    for (const input of options.parts ? [] : snapshots.filter(isStreamed))
      if (!options.signal?.aborted) await crashes.readStream(input);
    for (const [index, input] of this.splitFiles.entries()) {
      if (options.signal?.aborted) break;
      this.attempt(input, () => this.addToLibrary(input));
      await this.pause('Reading split DWARF', index, this.splitFiles.length);
    }
    if (this.protos.length > 0 && !options.signal?.aborted) await this.addProtos();
    result.reanalysed += await reanalyseAll(this.into.crashes, options);
    if (options.parts) await crashes.addParts(snapshots, options.parts);
    else if (!options.signal?.aborted)
      await crashes.addFiles(snapshots.filter((input) => !isStreamed(input)));
    for (const [id, input] of this.captures) {
      if (options.signal?.aborted) break;
      result.snapshots += this.attempt(input, () => storeCrashesOfCapture(this.into, id)) ?? 0;
      await nextTurn();
    }
    // Another process may have changed the library meanwhile.
    await reanalyseAll(this.into.crashes, options);
    if (result.lastCrash) result.lastCrash.groupId = this.into.crashes.groupOf(result.lastCrash.id);
    result.repaired += repairCount(this.into.store) - repairsBefore;
    return { ...result, cancelled: options.signal?.aborted ?? false };
  }

  private async pause(title: string, done: number, total: number): Promise<void> {
    this.options.report?.(title, done, total);
    await nextTurn();
  }

  private crashHost(): CrashHost {
    const { result, options } = this;
    const { library, store } = this.into;
    return {
      library,
      store,
      result,
      input: (path) => this.input(resolve(path), true),
      addCrashes: (batch, revision) => this.addCrashes(batch, revision),
      addToLibrary: ({ source, isNamed }, bytes) =>
        addToLibrary(library, { source, isNamed, bytes }, result),
      staysDeleted: ({ bytes }) =>
        !!options.opensLogs && new LoggedCrashes(this.into).wasDeleted(sha256(bytes)),
      addCapture: (input, contents) => this.addCapture(input, contents),
      attempt: (input, work) => this.attempt(input, work),
      fail: (input, error) => this.noteFailure(input, error),
      pause: (...progress) => this.pause(...progress).then(() => !options.signal?.aborted),
    };
  }

  private input(path: string, isNamed: boolean): Input {
    return { path, source: this.options.sourceOf?.(path) ?? path, isNamed };
  }

  private expand(path: string): Input[] {
    const named = this.input(path, true);
    const found = this.attempt(named, () => {
      const stats = onFile(path, () => statSync(path));
      if (stats.isFile()) return [named];
      if (!stats.isDirectory())
        throw new SnoutError('INVALID_ARGUMENT', `${path}: This is neither a file nor a folder.`);
      // What the store keeps would be stored a second time, unless that was asked for by name.
      const passedOver = OWN_FOLDERS.flatMap(
        (name) => realPath(join(this.into.store.home, name)) ?? [],
      ).filter((folder) => folder !== realPath(path));
      const files = walkSync(
        path,
        (where, error) => this.skip(this.input(where, true), error),
        new Set(passedOver),
      );
      return [...files].map((file) => this.input(file, false));
    });
    return found ?? [];
  }

  private async addOrQueue(input: Recognised, snapshots: Recognised[]): Promise<void> {
    const { path, kind, first } = input;
    if (first && (await (first === 'bundle' ? this.addIfBundle(input) : this.addIfMap(input))))
      return;
    this.attempt(input, () => {
      if (kind === 'empty')
        throw new SnoutError('INVALID_ARGUMENT', `${input.source}: The file is empty.`);
      if (kind === 'library') {
        requireStorable(input.source, onFile(path, () => statSync(path)).size);
        this.addToLibrary(input, () => this.splitFiles.push(input));
      } else if (kind === 'capture' || this.isLeftToViewer(input)) this.addCapture(input);
      else (kind === 'proto' ? this.protos : snapshots).push(input);
    });
  }

  private isLeftToViewer(input: Recognised): boolean {
    if (!this.options.opensLogs || !input.isNamed || !input.isText) return false;
    return isPlainLog(input.path, MAX_SEARCHED_LOG_BYTES);
  }

  private addToLibrary(input: Input, putOff?: () => void): void {
    const bytes = readBytesSync(input.path);
    addToLibrary(this.into.library, { ...input, bytes }, this.result, putOff);
  }

  /** Gives whether the file has been dealt with, as a register map or as a faulty one. */
  private async addIfMap(input: Recognised): Promise<boolean> {
    const { path, source, first } = input;
    const { importMap } = await import('../chips/registers/import-map.ts');
    try {
      const { id, isNew, warnings } = await importMap(this.into.store, path, source);
      this.result[isNew ? 'registerMaps' : 'duplicates']++;
      this.result.lastMapId = id;
      this.result.warnings.push(...warnings);
    } catch (error) {
      if (first === 'maybe-map' && !(error instanceof StoreError)) return false;
      this.noteFailure({ ...input, isText: false }, error);
    }
    return true;
  }

  private async addProtos(): Promise<void> {
    const { result } = this;
    const { StoredProtos } = await import('../crash/protos/stored-protos.ts');
    const sourceOf = (path: string): string => this.input(path, false).source;
    for (const isNamed of [true, false]) {
      const paths = this.protos.flatMap((input) => (input.isNamed === isNamed ? input.path : []));
      // A source tree has many that say nothing of snapshots.
      const added = new StoredProtos(this.into.store).add(paths, {
        sourceOf,
        onlyUseful: !isNamed,
      });
      result.protos += added.added;
      result.duplicates += added.duplicates;
      result.warnings.push(...added.warnings);
      for (const { path, message } of added.failed)
        this.skip(this.input(path, isNamed), new SnoutError('INVALID_ARGUMENT', message));
    }
  }

  /** Gives whether the file has been dealt with, as a bundle or as a faulty one. */
  private async addIfBundle(input: Input): Promise<boolean> {
    const { result, options } = this;
    const { library, crashes, store } = this.into;
    const host: BundleHost = {
      library,
      crashes,
      store,
      result,
      addCrashes: (batch, revision) => this.addCrashes(batch, revision),
      reanalyse: async () => void (result.reanalysed += await reanalyseAll(crashes, options)),
      warn: (message) => result.warnings.push(`${input.source}: ${message}`),
      fail: (error) => this.skip({ ...input, isNamed: true }, error),
      pause: (...progress) => this.pause(...progress).then(() => !options.signal?.aborted),
    };
    const { importBundle, openBundle } = await import('./import-bundle.ts');
    try {
      const bundle = await openBundle(input.path, input.source);
      if (bundle === null) return false;
      await importBundle(host, bundle, input.source);
    } catch (error) {
      this.noteFailure(input, error);
    }
    return true;
  }

  /** The last thing that a file can be. */
  private addCapture(input: Recognised, contents?: FileContents): void {
    const { path, source } = input;
    if (!holdsCapture(path)) {
      const { file, error } = unrecognised(input, contents);
      return this.skip(file, error);
    }
    const { captures, store } = this.into;
    let imported = importCapture(captures, path, source);
    const isKnown = !imported.isNew;
    if (
      isKnown &&
      !isCaptureWhole(captures.folderOf(imported.id), store.setting(digestKey(imported.id)))
    ) {
      captures.remove(imported.id);
      imported = importCapture(captures, path, source);
      this.result.repaired++;
    }
    const { id, isNew, problem } = imported;
    if (isNew) store.setSetting(digestKey(id), digestOfCapture(captures.folderOf(id)));
    this.result[isKnown ? 'duplicates' : 'captures']++;
    this.result.lastCaptureId = id;
    this.captures.set(id, input);
    if (problem) this.result.warnings.push(problem);
  }

  private addCrashes(batch: NewCrash[], libraryRevision: number): AddedCrash[] {
    const { result } = this;
    const added = this.into.crashes.add(batch, libraryRevision);
    added.forEach(({ id, groupId, isNew }, index) => {
      const { source, summary } = batch[index]!;
      result[isNew ? 'snapshots' : 'duplicates']++;
      result.lastCrash = { id, groupId };
      for (const problem of summary.problems) result.warnings.push(`${source}: ${problem}`);
    });
    return added;
  }

  /** A fault of the file is noted; one of the store ends the import. */
  private attempt<T>(input: Input, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.noteFailure(input, error);
      return undefined;
    }
  }

  private noteFailure(input: Recognised, error: unknown): void {
    if (error instanceof StoreError) throw error;
    const { status, message } = toFailure(error);
    // Captures are files beside the database, and a full disk may be met there first.
    const captures = join(dirname(this.into.store.path), CAPTURES_FOLDER, sep);
    if (message.startsWith(captures) && !input.path.startsWith(captures))
      throw new StoreError(status, message);
    const isNamedIn = error instanceof SnoutError && message !== TOO_LARGE;
    this.skip(input, new SnoutError(status, isNamedIn ? message : `${input.source}: ${message}`));
  }

  private skip(
    { path, isNamed, isText = false, opensAs = null, mayBeRam }: Recognised,
    { status, message }: SnoutError,
  ): void {
    const outcome = isNamed || status !== 'INVALID_ARGUMENT' ? 'failed' : 'ignored';
    this.result.skipped.push({
      path,
      message,
      outcome,
      isText,
      opensAs,
      ...(mayBeRam && { mayBeRam }),
    });
  }
}
