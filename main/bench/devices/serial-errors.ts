import { existsSync, statSync } from 'node:fs';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import { readFileSync } from '../../base/guarded.ts';
import { attempt } from '../../base/stat.ts';
import { holdersInProc, nameHolders } from './port-holders.ts';

function groupOf(path: string): string | undefined {
  return attempt(() => {
    const gid = String(statSync(path).gid);
    const groups = readFileSync('/etc/group', 'utf8')
      .split('\n')
      .map((line) => line.split(':'));
    return groups.find((fields) => fields[2] === gid)?.[0];
  });
}

function permissionAdvice(path: string): string {
  if (process.platform !== 'linux') return "Check the port's owner and mode.";
  const group = groupOf(path) ?? 'dialout';
  if (group === 'root' || group === 'tty')
    return 'Give your user access with a udev rule, such as MODE="0660", TAG+="uaccess".';
  return `Join the port's group with "sudo usermod -aG ${group} $USER", then log out and in again.`;
}

/** serialport gives only the system's words, with no code. Windows calls a busy port "Access denied". */
export function serialError(
  path: string,
  error: unknown,
  { lookForHolders = true } = {},
): SnoutError {
  const words = messageOf(error).replaceAll(path, '');
  if (/cannot lock|busy|access denied/i.test(words)) {
    const holders = lookForHolders ? holdersInProc(path) : [];
    const who = holders.length > 0 ? `It is open in ${nameHolders(holders)}. ` : '';
    return new SnoutError(
      'UNAVAILABLE',
      `${path}: The port is busy. ${who}Close the terminal, flasher or other Snout that has it, or wait for ModemManager to let go.`,
    );
  }
  if (/permission denied|not permitted/i.test(words)) {
    return new SnoutError(
      'PERMISSION_DENIED',
      `${path}: Permission denied. ${permissionAdvice(path)}`,
    );
  }
  if (/no such|not found/i.test(words)) {
    return new SnoutError(
      'NOT_FOUND',
      `${path}: There is no such port. Plug the board in; "snout device ports" lists the ports.`,
    );
  }
  if (existsSync(path) && !statSync(path).isCharacterDevice()) {
    return new SnoutError('INVALID_ARGUMENT', `${path}: This is not a serial port.`);
  }
  return new SnoutError(
    'UNAVAILABLE',
    `${path}: The port cannot be opened: ${words.replace(/^Error:? /, '').trim()}`,
  );
}
