/** Files that the store does not keep, but that a view opens. `layout` is a linker map or script. */
export type ViewedKind = 'layout' | 'sensor' | 'flash';

export interface SkippedFile {
  path: string;
  /** A sentence that begins with the file's name. */
  message: string;
  /** `failed` if it was named or could not be read; `ignored` if it only lay in a folder. */
  outcome: 'failed' | 'ignored';
  isText: boolean;
  opensAs: ViewedKind | null;
  /** It is raw bytes of no known kind, as an image of RAM is. */
  mayBeRam?: true;
}

export interface ImportResult {
  snapshots: number;
  firmware: number;
  /** The .dwo and .dwp files of builds with -gsplit-dwarf. Absent if none was stored. */
  splitFiles?: number;
  tokenDatabases: number;
  captures: number;
  registerMaps: number;
  protos: number;
  /** New notes, from bundles. */
  notes: number;
  /** They are not stored, but the snapshots in them are. */
  flashImages: string[];
  /** The named logs in which crashes were found. They are not stored themselves. */
  logs?: string[];
  /** Files that the store had already. */
  duplicates: number;
  /** Those of the duplicates whose stored copy was damaged, and is whole again. */
  repaired: number;
  /** Earlier crashes that were analysed again. */
  reanalysed: number;
  skipped: SkippedFile[];
  /** Damage in files that were stored all the same. */
  warnings: string[];
  /** The last snapshot among the files, new or not. */
  lastCrash: { id: number; groupId: number } | null;
  lastCaptureId: number | null;
  lastMapId: number | null;
  /** The last ELF that was named, new or not. */
  lastFirmwareId: number | null;
  cancelled: boolean;
}
