import { resolve } from 'node:path';
import { isatty } from 'node:tty';
import { isUtf8 } from '../../../../../app/base/bytes.ts';
import { naming } from '../../../../../app/base/error.ts';
import { isCapture } from '../../../../../app/base/file-kinds/capture.ts';
import { memoize } from '../../../../../app/base/memoize.ts';
import { devicesIn, FILE_HEADER } from '../../../../../app/bench/captures/records.ts';
import { Replay } from '../../../../../app/bench/captures/replay.ts';
import { stripAnsi } from '../../../../../app/bench/logs/ansi.ts';
import { findCodeAddresses } from '../../../../../app/bench/logs/code-addresses.ts';
import type { FirmwareCatalog } from '../../../../../app/firmware/catalog.ts';
import { ELF_MAGIC, isElf } from '../../../../../app/firmware/elf/elf-file.ts';
import type { Firmware } from '../../../../../app/firmware/firmware.ts';
import { Utf8Transcoder } from '../../../../../app/base/text-encoding.ts';
import { DetokenizingStream } from '../../../../../app/firmware/tokens/stream.ts';
import { BarePacketFramer } from '../../../../../app/bench/wire/bare-packets.ts';
import { LogDecoder } from '../../../../../app/bench/wire/log-decoder.ts';
import type { RawRow } from '../../../../../app/bench/wire/rows.ts';
import { holdsCapture } from '../../../../bench/captures/import-capture.ts';
import type { LoggedCrashes, LogOrigin } from '../../../../bench/logs/logged-crashes.ts';
import { catalogFromFiles } from '../../../../crash/triage/loose-files.ts';
import type { Library } from '../../../../firmware/library/library.ts';
import { recordsIn } from '../../../../bench/captures/segments.ts';
import { readHeadSync } from '../../../../base/read.ts';
import { readPipe } from '../../../../base/follow.ts';
import { isFile } from '../../../../base/stat.ts';
import { OutputFile } from '../../../../base/write.ts';
import { deviceOf, follow, tokensOf } from '../../connection.ts';
import { openLibrary, suggestLibrary } from '../../library.ts';
import { LogPrinter } from '../../log-printer.ts';
import { print, warn } from '../../output.ts';
import { CrashNotices } from './crash-notices.ts';
import type { LogsOptions, SerialDetokenizerOptions } from './declare.ts';

async function printCapture(
  path: string,
  printer: LogPrinter,
  options: LogsOptions,
): Promise<void> {
  const decoder = new LogDecoder({ channelId: options.hasChannel ? options.channelId : undefined });
  const source = options.hdlcEncoding === false ? new BarePacketFramer() : new Utf8Transcoder();
  let isMisencoded = false;
  const show = (rows: RawRow[]): void => {
    isMisencoded ||= rows.some((row) => row.kind === 'text' && !isUtf8(row.bytes));
    printer.print(rows, decoder.isFramed);
  };
  const decode = (bytes: Uint8Array): void => show(decoder.write(bytes));
  for await (const chunk of readPipe(path === '-' ? undefined : path)) decode(source.write(chunk));
  decode(source.end());
  show(decoder.mark('end'));
  printer.flush(decoder.isFramed);
  if (isMisencoded && !decoder.isFramed)
    warn(
      `${path}: Bytes that are not UTF-8 are shown as \ufffd. They are noise on the line, or the file is in a legacy code page: if so, save it as UTF-8.`,
    );
}

/** One of Snout's own, in which the rows of several devices may alternate. */
function printRecording(path: string, printer: LogPrinter): void {
  const replay = new Replay();
  const isShared = devicesIn(recordsIn(path)).length > 1;
  for (const record of recordsIn(path)) {
    const rows = naming(path, () => replay.rowsOf(record));
    if (isShared && rows[0]) printer.nameSource(rows[0].source.name);
    printer.print(
      rows.flatMap(({ raw }) => (raw.kind === 'note' ? [] : [raw])),
      false,
    );
  }
  printer.flush(false);
}

/** Firmware that was given for its tokens serves to diagnose a crash too. */
async function catalogOf(options: LogsOptions, library?: Library): Promise<FirmwareCatalog> {
  const isFirmware = (path: string): boolean =>
    isFile(path) && isElf(readHeadSync(path, ELF_MAGIC.length));
  const stored = library?.catalog().catalog;
  if (options.elf) return catalogFromFiles({ elf: options.elf }, warn, stored);
  // An ELF whose tokens can be read may still be useless as firmware.
  const elf = options.tokenDatabases?.filter(isFirmware);
  return catalogFromFiles({ elf }, warn, stored).catch(() => catalogFromFiles({}, warn, stored));
}

export async function printLogs(options: LogsOptions): Promise<void> {
  if (!options.store)
    return printWith(options, options.library ? await openLibrary(options) : undefined);
  const { withTriage } = await import('../../with-store.ts');
  const { LoggedCrashes } = await import('../../../../bench/logs/logged-crashes.ts');
  return withTriage(options, (triage) =>
    printWith(options, triage.library, new LoggedCrashes(triage)),
  );
}

async function printWith(
  options: LogsOptions,
  library?: Library,
  store?: LoggedCrashes,
): Promise<void> {
  const { file, json, ticksPerSecond, rpcLogging, reconnect, elf = [] } = options;
  let catalog = await catalogOf(options, library);
  const tokenDatabases = [...(options.tokenDatabases ?? []), ...elf];
  const tokens = await tokensOf({ ...options, tokenDatabases }, (reloaded) => {
    printer.useTokens(reloaded);
    // A rebuilt ELF has other addresses. One that is half written is read at its next change.
    catalogOf(options, library).then(
      (next) => (catalog = next),
      () => {},
    );
  });
  const device =
    file === undefined ? await deviceOf(options, { rpcLogging, reconnect }) : undefined;
  const isRecording =
    file !== undefined && isFile(file) && isCapture(readHeadSync(file, FILE_HEADER.length));
  const originOf = (source = device?.state.name): LogOrigin => {
    if (source !== undefined) return { log: source, device: source };
    const isText = !isRecording && isFile(file!) && !holdsCapture(file!);
    return isText
      ? { log: resolve(file!), path: resolve(file!) }
      : { log: file === '-' ? 'stdin' : file! };
  };
  const notices = new CrashNotices({ catalog: () => catalog, originOf: memoize(originOf), store });
  const images = (): Firmware[] => catalog.sources.offered.map((candidate) => candidate.load());
  const printer = new LogPrinter(tokens, print, {
    json,
    ticksPerSecond,
    colour: isatty(1) && !process.env['NO_COLOR'],
    onUnknownToken: () => suggestLibrary('tokens', options),
    onRows: options.crashes ? (...printed) => notices.add(...printed) : undefined,
    addressesIn:
      elf.length > 0 ? (text) => findCodeAddresses(stripAnsi(text), images()) : undefined,
  });
  try {
    if (!device)
      return await (isRecording
        ? printRecording(file, printer)
        : printCapture(file!, printer, options));
    device.on('received', ({ rows }) => printer.print(rows, device.isFramed));
    await follow(device, options.wait);
    printer.flush(device.isFramed);
  } finally {
    notices.end();
  }
}

export async function detokenizeSerial(
  specs: string[],
  options: SerialDetokenizerOptions,
): Promise<void> {
  const { output: path = '-', prefix, show_errors: showErrors } = options;
  const tokens = await tokensOf({ ...options, tokenDatabases: specs }, (reloaded) =>
    stream.useSource(reloaded),
  );
  let output: OutputFile | undefined;
  const stream = new DetokenizingStream(
    tokens,
    (bytes) => (output ? output.write(bytes) : print(bytes)),
    { prefix, showErrors },
  );
  const device = await deviceOf(options, { readOnly: true, rpcLogging: false });
  device.on('state', ({ status }) => {
    if (status === 'connected' && path !== '-') output ??= new OutputFile(path, 'at-once');
  });
  device.on('received', ({ input }) => {
    if (typeof input !== 'string') stream.write(input);
    else if (input !== 'pause') stream.end();
  });
  await follow(device);
  output?.finish();
}
