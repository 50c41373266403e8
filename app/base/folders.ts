/** Folders that a search for snapshots and firmware does not enter. */
export const NEVER_SEARCHED: ReadonlySet<string> = new Set(['.git', 'node_modules']);
