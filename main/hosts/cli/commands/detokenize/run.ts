import { accessSync, constants, fstatSync, statSync, type Stats } from 'node:fs';
import { SnoutError } from '../../../../../app/base/error.ts';
import { Utf8Transcoder } from '../../../../../app/base/text-encoding.ts';
import { DetokenizingStream } from '../../../../../app/firmware/tokens/stream.ts';
import { readChunks, readPipe } from '../../../../base/follow.ts';
import { fileError, onFile } from '../../../../base/read.ts';
import { OutputFile } from '../../../../base/write.ts';
import { WatchedSources } from '../../../../firmware/tokens/watched-sources.ts';
import { fileOf } from '../../options.ts';
import { print, warn } from '../../output.ts';
import type { DetokenizeOptions } from './declare.ts';

const STDIN = 0;

/** Fails before the output is touched, if the input cannot be read. */
function examineInput(path: string | undefined): Stats {
  if (path === undefined) return fstatSync(STDIN);
  onFile(path, () => accessSync(path, constants.R_OK));
  const stats = statSync(path);
  if (stats.isDirectory()) throw fileError(path, { code: 'EISDIR' });
  return stats;
}

function openOutput(path: string, input: Stats, isLive: boolean): OutputFile {
  const old = onFile(path, () => statSync(path, { throwIfNoEntry: false }));
  if (isLive && old?.isFile() && old.ino === input.ino && old.dev === input.dev) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${path}: The file that is followed cannot be the output too.`,
    );
  }
  return new OutputFile(path, isLive ? 'at-once' : 'at-finish');
}

export async function detokenizeBase64(specs: string[], options: DetokenizeOptions): Promise<void> {
  const [inputPath, outputPath] = [options.input, options.output].map(fileOf);
  const inputName = inputPath ?? 'stdin';
  const input = examineInput(inputPath);
  const follow = !!options.follow && input.isFile();
  const isLive = follow || !input.isFile();
  const sources = new WatchedSources(specs, warn);
  const emit = (bytes: Uint8Array): void => (output ? output.write(bytes) : print(bytes));
  const stream = new DetokenizingStream(sources.tokens(), emit, {
    prefix: options.prefix,
    showErrors: !!options.show_errors,
    includes: (bytes, byte) =>
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(byte),
  });
  const output = outputPath === undefined ? undefined : openOutput(outputPath, input, isLive);
  if (isLive) sources.start((tokens) => stream.useSource(tokens));

  let transcoder = new Utf8Transcoder();
  const flush = (): void => {
    stream.write(transcoder.end());
    stream.end();
    transcoder = new Utf8Transcoder();
  };
  const onBreak = (cause: string): void => {
    flush();
    warn(`${inputName}: ${cause}`);
  };
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      if (isLive) flush();
      output?.abandon();
      // An interruption is how following ends. Otherwise the shell should see the signal.
      if (follow) process.exit(0);
      process.kill(process.pid, signal);
    });
  }

  const chunks = input.isFile()
    ? readChunks(inputPath ?? STDIN, { follow, onBreak })
    : readPipe(inputPath);
  try {
    for await (const chunk of chunks) {
      const wasUndecided = transcoder.encoding === null;
      stream.write(transcoder.write(chunk));
      if (wasUndecided && transcoder.encoding !== null && transcoder.encoding !== 'utf-8') {
        warn(`${inputName}: It is ${transcoder.encoding.toUpperCase()}; the output is UTF-8.`);
      }
    }
    flush();
    output?.finish();
  } finally {
    output?.abandon();
    sources.stop();
  }
}
