// What is known of the store itself. Its channels are among the library's.

/** Something whose stored bytes are no longer those that were imported. */
export interface DamagedFile {
  kind: 'crash' | 'library file' | 'register map' | 'capture';
  id: number;
  /** Where it was imported from. */
  source: string;
}

export interface StoreHealth {
  format: number;
  /** Damage to the database itself, mostly in SQLite's words. */
  faults: string[];
  /** They are looked for only in a database that has no faults. */
  damagedFiles: DamagedFile[];
}

/** What undo keeps in the store. */
export interface HeldForUndo {
  /** Deleted crashes that it can still bring back, and their size. */
  crashes: number;
  bytes: number;
  /** How many changes can be undone, and the id of the last. */
  changes: number;
  lastChange: number;
}

export interface StoreUsage {
  home: string;
  /** The database and its log, without the captures. */
  bytes: number;
  /** About how much of that holds nothing. */
  unusedBytes: number;
  heldForUndo: HeldForUndo | null;
  /** Why the store is not safe where it is. */
  warning: string | null;
}

export interface Compaction {
  bytesBefore: number;
  bytesAfter: number;
  freedBytes: number;
  /** The changes that can no longer be undone, and the deleted crashes that went with them. */
  forgotten: { changes: number; crashes: number };
  /** Another program was reading the store, so some of the space comes back only after it. */
  isDelayed: boolean;
}
