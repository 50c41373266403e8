// On Windows, `code` and a `bazelisk` from npm are batch files, which only cmd.exe can run. cmd.exe
// reads the command line once itself and again wherever the file uses its arguments, so no escape
// is right for every batch file. Between double quotes, all is literal but for the characters that
// are refused here. That is strict because a file's name can come from an ELF.
import { SnoutError } from '../../base/error.ts';

/** `%` and `!` expand variables even between quotes, and the others end the quotes or the line. */
const UNSAFE = /["%!\p{Cc}]/u;
const PLAIN = /^[\w+:./\\-]+$/;

function quote(word: string, program: string): string {
  const [unsafe] = UNSAFE.exec(word) ?? [];
  if (unsafe !== undefined)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${program} is a batch file, and cannot safely be given ${JSON.stringify(word)}, which holds ${JSON.stringify(unsafe)}. Use the program's .exe instead.`,
    );
  // The program behind the batch file would read a last backslash as escaping the quote.
  return PLAIN.test(word) ? word : `"${word.replace(/\\+$/, '$&$&')}"`;
}

export const isBatchFile = (path: string): boolean => /\.(bat|cmd)$/i.test(path);

/** The arguments of cmd.exe, to be passed with no further quoting. */
export function batchArguments(program: string, args: string[]): string[] {
  const line = [program, ...args].map((word) => quote(word, program)).join(' ');
  return ['/d', '/v:off', '/s', '/c', `"${line}"`];
}
