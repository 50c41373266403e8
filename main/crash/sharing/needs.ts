import { baseName } from '../../../app/base/text.ts';
import { openSnapshot } from '../../../app/crash/analysis/steps.ts';
import { reportOn } from '../../../app/crash/analysis/analyse.ts';
import { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import { isCrashKey } from '../../../app/firmware/match.ts';
import { buildKeyOf } from '../../../app/firmware/digest-match.ts';
import { withRelated } from '../../../app/crash/analysis/related.ts';
import {
  movedProtos,
  type BundleFile,
  type BundleProto,
} from '../../../app/crash/sharing/manifest.ts';
import { writeCsvDatabase } from '../../../app/firmware/tokens/csv-database.ts';
import { TokenDatabase, type TokenEntry } from '../../../app/firmware/tokens/database.ts';
import { StoredProtos } from '../protos/stored-protos.ts';
import type { Triage } from '../triage/triage.ts';

export interface NeededFile extends Pick<BundleFile, 'name' | 'contextLayout' | 'devices'> {
  folder: 'firmware' | 'tokens';
  read: () => Uint8Array;
}

/**
 * The ELFs, rules, tokens and protos that some crashes need, so that a bundle holds no more than
 * that.
 */
export class BundleDependencies {
  readonly missingBuilds = new Set<string>();
  /** By library id: the devices that a rule chose it for. */
  private readonly firmware = new Map<number, Set<string>>();
  /** The tokens that a crash's own firmware does not have. */
  private readonly tokens = new Set<number>();
  private readonly catalog: FirmwareCatalog;
  private hasTrace = false;
  private hasExtras = false;

  constructor(private readonly triage: Triage) {
    const stored = triage.library.tokens();
    this.catalog = new FirmwareCatalog(triage.library.catalog().catalog.sources, {
      lookup: (token) => {
        this.tokens.add(token);
        return stored.lookup(token);
      },
    });
  }

  add(snapshot: Uint8Array): void {
    const opened = openSnapshot(snapshot, this.catalog);
    this.hasExtras ||= opened.hasExtras();
    for (const [index, core] of withRelated(reportOn(opened)).entries()) {
      const { libraryId, used, rule, images } = core.firmware;
      this.hasTrace ||= core.traceData !== null;
      if (libraryId === null || !used) {
        const build = buildKeyOf(opened.cores[index]!.build);
        if (build !== null) this.missingBuilds.add(build);
        continue;
      }
      for (const { libraryId: id } of images)
        if (id !== null && !this.firmware.has(id)) this.firmware.set(id, new Set());
      const devices = this.firmware.get(libraryId) ?? new Set();
      this.firmware.set(libraryId, devices);
      if (rule !== null) devices.add(isCrashKey(rule) ? rule : (core.device ?? ''));
    }
  }

  /** Only if some crash has fields that they could decode. */
  protos(): BundleProto[] {
    const texts = this.hasExtras ? new StoredProtos(this.triage.store).texts() : [];
    return movedProtos(texts, (path, index) => `${index + 1}/${baseName(path)}`);
  }

  files(withFirmware: boolean): NeededFile[] {
    const { library, store } = this.triage;
    const all = new Map(library.files().map((file) => [file.id, file]));
    const ids = new Set(withFirmware ? this.firmware.keys() : []);
    const rows = store.all<TokenEntry & { id: number }>(
      `SELECT file_id AS id, token, domain, text, removed FROM tokens
       WHERE token IN (SELECT value FROM json_each(?)) OR (? AND domain = 'trace')`,
      JSON.stringify([...this.tokens]),
      Number(this.hasTrace),
    );
    for (const { id } of rows) if (all.get(id)?.kind === 'tokens') ids.add(id);
    const files = [...ids].map((id): NeededFile => {
      const { name, kind, contextLayout } = all.get(id)!;
      return {
        folder: kind,
        name,
        contextLayout,
        devices: [...(this.firmware.get(id) ?? [])],
        read: () => library.wholeBytesOf(id),
      };
    });
    const splitFiles = [...ids].flatMap((id) => library.splitFiles.filesOf(id));
    for (const [id, name] of new Map(splitFiles.map((file) => [file.id, file.name]))) {
      const read = (): Uint8Array => library.wholeBytesOf(id);
      files.push({ folder: 'firmware', name, contextLayout: null, devices: [], read });
    }

    // Another build is not sent for a few of its strings.
    const covered = new Set(rows.flatMap(({ id, token }) => (ids.has(id) ? token : [])));
    const borrowed = rows.filter(({ id, token }) => !covered.has(token) && !this.firmware.has(id));
    if (borrowed.length === 0) return files;
    const read = (): Uint8Array => writeCsvDatabase(new TokenDatabase(borrowed).entries());
    return [
      ...files,
      { folder: 'tokens', name: 'other-builds.csv', contextLayout: null, devices: [], read },
    ];
  }
}
