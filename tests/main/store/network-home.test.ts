import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import {
  networkTypeIn,
  networkWarning,
  readLinuxMounts,
  readMacMounts,
} from '../../../main/store/network-home.ts';
import { asIfOnNfs } from '../../support/own-disk.ts';
import { scratch } from '../../support/run.ts';
import { openTriage } from '../../support/triage.ts';

const LINUX = `/dev/sda1 / ext4 rw,relatime 0 0
systemd-1 /home autofs rw 0 0
nas:/export/home /home nfs4 rw,vers=4.2 0 0
/dev/sdb1 /home/ann/fast ext4 rw 0 0
//nas/team /mnt/team\\040share cifs rw 0 0
ann@lab:/ /mnt/lab fuse.sshfs rw 0 0
/dev/sdc1 /mnt/stick fuseblk rw 0 0
`;
const MAC = `/dev/disk3s1s1 on / (apfs, sealed, local, read-only, journaled)
/dev/disk3s5 on /System/Volumes/Data (apfs, local, journaled, nobrowse)
//ann@nas/team on /Volumes/team (old) (smbfs, nodev, nosuid, mounted by ann)
nas:/home/ann on /System/Volumes/Data/home/ann (nfs, nodev, automounted)
`;

test('the mount that holds the store decides', () => {
  const typesIn = (mounts, ...paths) => paths.map((path) => networkTypeIn(mounts, path) ?? 'local');
  expect(
    typesIn(
      readLinuxMounts(LINUX),
      '/home/ann/s',
      '/home/ann/fast/s',
      '/homework',
      '/mnt/team share',
      '/mnt/lab/s',
      '/mnt/stick/s',
    ),
  ).toEqual(['nfs4', 'local', 'local', 'cifs', 'fuse.sshfs', 'local']);
  expect(typesIn(readMacMounts(MAC), '/Users/ann', '/Volumes/team (old)/s', '/home/ann/s')).toEqual(
    ['local', 'smbfs', 'nfs'],
  );
  expect(networkWarning(scratch())).toBeNull();
});

test('a command warns of a store on a network drive, and does its work', (context) => {
  const home = scratch();
  for (const command of ['library', 'store check']) {
    expect(
      spawnSync('unshare', asIfOnNfs(context, home, command), { encoding: 'utf8' }),
    ).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/is on a network drive \(nfs\).*SNOUT_HOME/),
    });
  }
});

test('a commit reaches the disk itself, and not only its cache, on macOS', () => {
  const { store } = openTriage();
  expect([store.value('PRAGMA fullfsync'), store.value('PRAGMA synchronous')]).toEqual([1, 2]);
});
