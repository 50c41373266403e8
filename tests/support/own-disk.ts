import { spawnSync } from 'node:child_process';
import { cli } from './paths.ts';
import { scratch } from './run.ts';

/** Runs a script in which $DISK is a real file system of its own, seen by no other process. */
export function onOwnDisk(context, size, script) {
  const env = { ...process.env, DISK: scratch(), NODE: process.execPath, CLI: cli };
  const run = (lines) =>
    spawnSync(
      'unshare',
      ['-rm', 'sh', '-c', `mount -t tmpfs -o size=${size} none "$DISK" || exit 1\n${lines}`],
      { env, encoding: 'utf8' },
    );
  if (run('').status !== 0) context.skip('`unshare` cannot make a private file system here');
  return run(
    `snout() { "$NODE" "$CLI" "$@" --home "$DISK/store" 2>&1; echo "status $?"; }\n${script}`,
  ).stdout;
}

/** The arguments for `unshare` that run a command with a table of mounts of its own, since no test can mount NFS. */
export function asIfOnNfs(context, home, command) {
  const script = `mount -t tmpfs none /proc && mkdir /proc/self && echo "nas:/ $1 nfs rw 0 0" > /proc/self/mounts`;
  const argumentsFor = (next) => [
    '-rm',
    'sh',
    '-c',
    `${script} && ${next}`,
    'sh',
    home,
    process.execPath,
    cli,
  ];
  if (spawnSync('unshare', argumentsFor('true')).status !== 0)
    context.skip('`unshare` cannot make a private file system here');
  return argumentsFor(`exec "$2" "$3" ${command} --home "$1"`);
}
