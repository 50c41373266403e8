import { decodeUtf8, spacedHex } from '../../../../../app/base/bytes.ts';
import { plural } from '../../../../../app/base/text.ts';
import { Utf8Transcoder } from '../../../../../app/base/text-encoding.ts';
import { fromBase64 } from '../../../../../app/firmware/tokens/base64.ts';
import { tokenText } from '../../../../../app/firmware/tokens/database.ts';
import { bytesLiteral } from '../../../../../app/firmware/tokens/detokenizer.ts';
import {
  DEFAULT_MAX_ARGUMENTS,
  DEFAULT_SPECS,
  guessArguments,
  type GuessOptions,
} from '../../../../../app/firmware/tokens/guess.ts';
import {
  MAX_TOKEN_TEXT_BYTES,
  TOKEN_BYTES,
  tokenOf,
} from '../../../../../app/firmware/tokens/token-scanner.ts';
import { printLines, warn } from '../../output.ts';
import type { ParseMessageOptions } from './declare.ts';

const MAX_QUOTED_CHARACTERS = 80;

/** No more of a line is kept than shows that it is too long. */
async function* linesOfStdin(): AsyncGenerator<string> {
  const transcoder = new Utf8Transcoder();
  const decoder = new TextDecoder();
  let unfinished = '';
  for await (const chunk of process.stdin) {
    const text = decoder.decode(transcoder.write(chunk as Buffer), { stream: true });
    const lines = (unfinished + text).split(/[\r\n]/);
    unfinished = lines.pop()!.slice(0, MAX_TOKEN_TEXT_BYTES + 1);
    yield* lines;
  }
  yield unfinished + decodeUtf8(transcoder.end());
}

function describe(bytes: Uint8Array): string {
  return `${bytesLiteral(bytes)} [${spacedHex(bytes)}] (${plural(bytes.length, 'byte')})`;
}

/** Prints the guesses, and gives the exit status. */
function parseMessage(message: string, options: Required<GuessOptions>): number {
  const refuse = (cause: string): number => {
    warn(`"${message.slice(0, MAX_QUOTED_CHARACTERS)}" ${cause}.`);
    return 2;
  };
  if (message.length > MAX_TOKEN_TEXT_BYTES) return refuse('goes on beyond the limit of 64 KiB');
  const base64 = message.replace(/^\$?(\{[^}]*\})?(64#)?/, '');
  const bytes = base64.length % 4 === 0 ? fromBase64(base64) : null;
  if (!bytes) return refuse('is not Base64 in whole groups of 4 characters');
  if (bytes.length < TOKEN_BYTES) {
    return refuse(`has ${plural(bytes.length, 'byte')}, and a message has at least 4`);
  }
  const argumentBytes = bytes.subarray(TOKEN_BYTES);
  const { guesses, complete } = guessArguments(argumentBytes, options);
  const fits = guesses.some(({ ok }) => ok);
  const tried = `up to ${plural(options.maxArguments, 'argument')} of ${options.specs.join(' ')}`;
  const lines = [
    `Message: $${base64}`,
    `Binary:  ${describe(bytes)}`,
    `Token:   0x${tokenText(tokenOf(bytes))}`,
    `Args:    ${describe(argumentBytes)}`,
    fits ? `With ${tried}:` : `Nothing fits with ${tried}.`,
    ...guesses.map(({ format, text, ok }, index) => {
      const attempt = String(index + 1).padStart(String(guesses.length).length);
      const shown = format === '' ? '(no arguments)' : text;
      return `  Attempt ${attempt}: [${format}] ${shown}${ok ? '' : ' (does not fit)'}`;
    }),
  ];
  printLines([...lines, '']);
  if (!complete)
    warn('There are too many sequences to try the longest. Give fewer --specs or --max-args.');
  return fits ? 0 : 1;
}

export async function parseMessages(messages: string[], flags: ParseMessageOptions): Promise<void> {
  const options = {
    specs: flags.specs === true ? [] : (flags.specs ?? DEFAULT_SPECS),
    maxArguments: flags.maxArgs ?? DEFAULT_MAX_ARGUMENTS,
    showFailures: !!flags.showFailures,
  };
  // A message after --specs is taken for one of them: fail now, rather than wait for stdin.
  guessArguments(new Uint8Array(), options);
  let status = 0;
  for await (const line of messages.length > 0 ? messages : linesOfStdin()) {
    if (line.trim() !== '') status = Math.max(status, parseMessage(line.trim(), options));
  }
  process.exitCode = status;
}
