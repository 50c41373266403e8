import { alignColumns, plural } from '../../../../../app/base/text.ts';
import { Captures } from '../../../../bench/captures/captures.ts';
import { printJson, printLines, tell, warn } from '../../output.ts';
import { withTriage } from '../../with-store.ts';

const withCaptures = <T>(options: { home?: string }, work: (captures: Captures) => T): Promise<T> =>
  withTriage(options, ({ store }) => work(new Captures(store)));

interface Options {
  home?: string;
  json?: boolean;
  raw?: boolean;
  device?: string;
}

export async function list(options: Options): Promise<void> {
  const listed = await withCaptures(options, (captures) => captures.list());
  if (options.json) return printJson(listed);
  printLines(
    alignColumns(
      listed.captures.map((row) => [
        row.id,
        row.startedAt,
        plural(row.size, 'byte'),
        row.isRecording ? 'recording' : null,
        row.name,
      ]),
    ),
  );
  tell(
    `${plural(listed.captures.length, 'capture')}. Up to ${listed.keepMegabytes} MiB of recordings are kept.`,
  );
}

export async function devices(id: number, options: Options): Promise<void> {
  const names = await withCaptures(options, (captures) => captures.devices(id));
  if (options.json) printJson(names);
  else printLines(names);
}

export async function exportCapture(id: number, file: string, options: Options): Promise<void> {
  await withCaptures(options, (captures) => captures.export(id, file, options));
  if (options.device !== undefined && !options.raw)
    warn(`${file} holds every device, because --device applies only with --raw.`);
}

export const remove = (id: number, options: Options): Promise<void> =>
  withCaptures(options, (captures) => captures.remove(id));
export const keep = (megabytes: number, options: Options): Promise<void> =>
  withCaptures(options, (captures) => captures.keep(megabytes));
