import { existsSync } from 'node:fs';
import { SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns, baseName, plural } from '../../../../../app/base/text.ts';
import { readBytesSync } from '../../../../base/read.ts';
import { OutputFile } from '../../../../base/write.ts';
import type { RemoteFile } from '../../../../bench/devices/device-requests.ts';
import { print, printJson, printLines, tell } from '../../output.ts';
import { withDevice, withRequests } from '../../with-device.ts';
import type { DeviceCommandOptions } from './declare.ts';

interface CopyOptions extends DeviceCommandOptions {
  legacy?: boolean;
  output?: string;
}

const isResourceId = (remote: string): boolean =>
  /^(\d+|0x[\da-f]+)$/i.test(remote) && Number(remote) <= 0xffffffff;

const fileOf = (remote: string): RemoteFile => (isResourceId(remote) ? Number(remote) : remote);

export async function files(options: DeviceCommandOptions): Promise<void> {
  const found = await withDevice(options, ({ client }, request) => client.files(request));
  if (options.json) return printJson(found);
  if (found.length === 0) return tell('The device has no files.');
  const rows = found.map(({ path, id, size, readable, writable }) => [
    id,
    readable === null ? '?' : `${readable ? 'r' : '-'}${writable ? 'w' : '-'}`,
    size ?? '?',
    path,
  ]);
  printLines(alignColumns([['Id', 'Access', 'Bytes', 'Path'], ...rows]));
}

function defaultPath(remote: string): string {
  const name = isResourceId(remote) ? `resource-${remote}.bin` : baseName(remote);
  if (name && !existsSync(name)) return name;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `${name || remote}: ${name ? 'It exists already. ' : ''}Name the file to write.`,
  );
}

export async function pull(
  remote: string,
  local: string | undefined,
  options: CopyOptions,
): Promise<void> {
  const path = local ?? options.output ?? defaultPath(remote);
  const output = path === '-' ? undefined : new OutputFile(path, 'at-finish');
  try {
    const bytes = await withRequests(options, (device, request) =>
      device.pull(fileOf(remote), { ...request, legacy: options.legacy }),
    );
    if (!output) return print(bytes);
    output.write(bytes);
    output.finish(true);
    if (options.json) printJson({ remote, local: path, size: bytes.length });
    else tell(`Wrote ${plural(bytes.length, 'byte')} to ${path}.`);
  } finally {
    output?.abandon();
  }
}

export async function push(local: string, remote: string, options: CopyOptions): Promise<void> {
  const bytes = readBytesSync(local);
  await withRequests(options, (device, request) =>
    device.push(fileOf(remote), bytes, { ...request, legacy: options.legacy }),
  );
  if (options.json) printJson({ remote, local, size: bytes.length });
  else tell(`Sent ${plural(bytes.length, 'byte')}.`);
}

export async function rm(path: string, options: DeviceCommandOptions): Promise<void> {
  await withDevice(options, ({ client }, request) => client.deleteFile(path, request));
  if (options.json) printJson({ deleted: path });
}
