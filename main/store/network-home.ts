// SQLite's write-ahead log needs memory that all users of a store share, which two computers do not
// have, and locks that network file systems often get wrong: https://sqlite.org/wal.html
import { execFileSync } from 'node:child_process';
import { readFileSync } from '../base/guarded.ts';
import { isInside } from '../base/places.ts';
import { attempt, landingPlace, statsOf } from '../base/stat.ts';

/** As Linux and macOS name them. A virtual machine's shared folders have the same problems. */
const NETWORK_TYPES =
  /^(fuse\.)?(nfs\d?|cifs|smb3|smbfs|afpfs|webdav|afs|ceph|ceph-fuse|glusterfs|lustre|gpfs|beegfs|sshfs|rclone|gvfsd-fuse|9p|vboxsf|vmhgfs-fuse)$/;

const MAC_DATA_VOLUME = '/System/Volumes/Data';
/** A folder of that volume also shows at the root, by a link that a real path keeps. */
const fromRoot = (path: string): string =>
  path.startsWith(`${MAC_DATA_VOLUME}/`) ? path.slice(MAC_DATA_VOLUME.length) : path;

export interface Mount {
  folder: string;
  type: string;
}

/** Reads /proc/self/mounts, which writes a space as `\040`. */
export const readLinuxMounts = (text: string): Mount[] =>
  [...text.matchAll(/^\S+ (\S+) (\S+)/gm)].map(([, folder, type]) => ({
    folder: folder!.replace(/\\([0-7]{3})/g, (_, code: string) =>
      String.fromCharCode(parseInt(code, 8)),
    ),
    type: type!,
  }));

/** Reads what macOS's `mount` prints: `//ann@nas/home on /Volumes/home (smbfs, nodev)`. */
export const readMacMounts = (text: string): Mount[] =>
  [...text.matchAll(/^.+? on (\/.*) \((\w+)[^(]*\)$/gm)].map(([, folder, type]) => ({
    folder: fromRoot(folder!),
    type: type!,
  }));

/** The type of the network file system that holds `path`, if one does. */
export function networkTypeIn(mounts: Mount[], path: string): string | undefined {
  // The deepest mount counts, and of those on one folder the last.
  const mount = mounts
    .filter(({ folder }) => folder === path || isInside(folder, path))
    .sort((a, b) => a.folder.length - b.folder.length)
    .at(-1);
  return mount && NETWORK_TYPES.test(mount.type) ? mount.type : undefined;
}

function networkTypeOf(path: string): string | undefined {
  // The real path of a mapped drive is its share's.
  if (process.platform === 'win32')
    return /^\\\\(?![?.]\\[a-z]:)/i.test(path) ? 'a share' : undefined;
  if (process.platform !== 'darwin')
    return networkTypeIn(readLinuxMounts(readFileSync('/proc/self/mounts', 'utf8')), path);
  // Most stores are on the computer's own disk, which spares a command the start of `mount`.
  if (statsOf(path)?.dev === statsOf(MAC_DATA_VOLUME)?.dev) return undefined;
  const mounts = execFileSync('/sbin/mount', { encoding: 'utf8', timeout: 2000 });
  return networkTypeIn(readMacMounts(mounts), fromRoot(path));
}

/** Null if the store's folder is on a local disk, or if that cannot be told. */
export function networkWarning(home: string): string | null {
  const type = attempt(() => networkTypeOf(landingPlace(home)));
  return type === undefined
    ? null
    : `The store in ${home} is on a network drive (${type}). It can be damaged there, above all if two computers use it at once. Set SNOUT_HOME to a folder on a local disk; \`snout store backup\` copies the store to one.`;
}
