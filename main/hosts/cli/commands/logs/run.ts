import { isatty } from 'node:tty';
import { isUtf8 } from '../../../../../app/base/bytes.ts';
import { naming } from '../../../../../app/base/error.ts';
import { isCapture } from '../../../../../app/base/file-kinds/capture.ts';
import { devicesIn, FILE_HEADER } from '../../../../../app/bench/captures/records.ts';
import { Replay } from '../../../../../app/bench/captures/replay.ts';
import { Utf8Transcoder } from '../../../../../app/base/text-encoding.ts';
import { DetokenizingStream } from '../../../../../app/firmware/tokens/stream.ts';
import { BarePacketFramer } from '../../../../../app/bench/wire/bare-packets.ts';
import { LogDecoder } from '../../../../../app/bench/wire/log-decoder.ts';
import type { RawRow } from '../../../../../app/bench/wire/rows.ts';
import { recordsIn } from '../../../../bench/captures/segments.ts';
import { readHeadSync } from '../../../../base/read.ts';
import { readPipe } from '../../../../base/follow.ts';
import { isFile } from '../../../../base/stat.ts';
import { OutputFile } from '../../../../base/write.ts';
import { deviceOf, follow, tokensOf } from '../../connection.ts';
import { suggestLibrary } from '../../library.ts';
import { LogPrinter } from '../../log-printer.ts';
import { print, warn } from '../../output.ts';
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

export async function printLogs(options: LogsOptions): Promise<void> {
  const { file, json, ticksPerSecond, rpcLogging, reconnect } = options;
  const tokens = await tokensOf(options, (reloaded) => printer.useTokens(reloaded));
  const printer = new LogPrinter(tokens, print, {
    json,
    ticksPerSecond,
    colour: isatty(1) && !process.env['NO_COLOR'],
    onUnknownToken: () => suggestLibrary('tokens', options),
  });
  if (file !== undefined && isFile(file) && isCapture(readHeadSync(file, FILE_HEADER.length)))
    return printRecording(file, printer);
  if (file !== undefined) return printCapture(file, printer, options);
  const device = await deviceOf(options, { rpcLogging, reconnect });
  device.on('received', ({ rows }) => printer.print(rows, device.isFramed));
  await follow(device, options.wait);
  printer.flush(device.isFramed);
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
