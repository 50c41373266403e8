import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { SnoutError } from '../../../app/base/error.ts';
import { makeFolder } from '../../base/folders.ts';
import { onFile } from '../../base/read.ts';
import { isLink, realPath, statsOf } from '../../base/stat.ts';
import { replaceFileSync } from '../../base/write.ts';
import { readJsonIfPresent, refuseLinks } from './disk.ts';

export const STATE_FILE = 'pw_ide_state.json';
/** Snout's own state has a separate file, because `pw ide` drops or rejects keys that it does not know. */
export const NOTES_FILE = 'snout_notes.json';
export const EDITOR_NOTES_FILE = 'snout_vscode.json';
const STABLE_LINK = '.stable';

const targetRecord = z.object({
  name: z.string(),
  compdb_file_path: z.string(),
  num_commands: z.number(),
  is_enabled: z.boolean().default(true),
});

const stateSchema = z.object({
  current_target: targetRecord.nullable().default(null),
  targets: z
    .custom<object>((value) => typeof value === 'object' && value !== null)
    .default({})
    .transform((byName): unknown => Object.values(byName))
    .pipe(z.array(targetRecord)),
  compdb_hashes: z.record(z.string(), z.string()).default({}),
  compdb_targets: z.record(z.string(), z.array(targetRecord)).default({}),
});

const notesSchema = z.object({
  /** A hash of the databases, the settings and the result of the last processing. */
  fingerprint: z.string().default(''),
  databases: z
    .array(
      z.object({
        path: z.string(),
        commandCount: z.number(),
        targets: z.array(z.string()),
        dropped: z.array(
          z.object({ reason: z.string(), count: z.number(), firstEntry: z.number() }),
        ),
      }),
    )
    .default([]),
  /**
   * The compilers in each target's database, by its path. They are valid while the file's stamp is
   * unchanged.
   */
  compilers: z
    .record(z.string(), z.object({ stamp: z.string(), paths: z.array(z.string()) }))
    .default({}),
  /** A chosen target that disappeared, as in a clean build, and the target that is used until it is back. */
  displaced: z.object({ name: z.string(), by: z.string().nullable() }).nullable().default(null),
});

export type TargetRecord = z.infer<typeof targetRecord>;
export type IdeState = z.infer<typeof stateSchema>;
export type IdeNotes = z.infer<typeof notesSchema>;

/** The working directory, as `pw ide` lays it out. */
export class WorkingDirectory {
  readonly stateFile: string;
  readonly stableLink: string;
  private readonly notesFile: string;

  constructor(
    readonly path: string,
    private readonly warn: (message: string) => void,
  ) {
    this.stateFile = join(path, STATE_FILE);
    this.stableLink = join(path, STABLE_LINK);
    this.notesFile = join(path, NOTES_FILE);
  }

  readState(): IdeState {
    return this.read(this.stateFile, stateSchema);
  }

  readNotes(): IdeNotes {
    return this.read(this.notesFile, notesSchema);
  }

  /** Fails if a write would, so that nothing is left half done. */
  checkWritable(): void {
    refuseLinks(this.stateFile, this.notesFile);
    if (statsOf(this.stableLink) && !isLink(this.stableLink))
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${this.stableLink}: This should be a link to the current target. Remove it and try again.`,
      );
  }

  /** Also points the stable link at the current target. */
  write(state: IdeState, notes: IdeNotes): void {
    this.checkWritable();
    makeFolder(this.path);
    this.link(state.current_target && dirname(state.current_target.compdb_file_path));
    const targets = Object.fromEntries(state.targets.map((target) => [target.name, target]));
    replaceFileSync(this.stateFile, `${JSON.stringify({ ...state, targets }, null, 2)}\n`);
    replaceFileSync(this.notesFile, `${JSON.stringify(notes, null, 2)}\n`);
  }

  isLinkedTo(target: TargetRecord | null): boolean {
    return (
      realPath(this.stableLink) ===
      (target ? realPath(dirname(target.compdb_file_path)) : undefined)
    );
  }

  private link(folder: string | null): void {
    const { stableLink } = this;
    onFile(stableLink, () => {
      // Windows cannot rename over a junction.
      if (folder === null || process.platform === 'win32') rmSync(stableLink, { force: true });
      if (folder === null) return;
      const fresh = `${stableLink}-${process.pid}-${Math.random().toString(36).slice(2)}`;
      symlinkSync(folder, fresh, 'junction');
      renameSync(fresh, stableLink);
    });
  }

  /** The state can be made again, so a damaged file counts as empty. */
  private read<T>(path: string, schema: z.ZodType<T>): T {
    try {
      const document = readJsonIfPresent(path);
      const parsed = schema.safeParse(document ? document.value : {});
      if (parsed.success) return parsed.data;
      const place = parsed.error.issues[0]!.path.map(String);
      throw document!.errorAt(place, 'This is not what the file should hold.');
    } catch (error) {
      if (!(error instanceof SnoutError) || error.status !== 'INVALID_ARGUMENT') throw error;
      this.warn(`${error.message} It counts as empty until the databases are processed again.`);
      return schema.parse({});
    }
  }
}
