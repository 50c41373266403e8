import { memoize } from '../../base/memoize.ts';
import { baseName } from '../../base/text.ts';
import { isObject } from './json.ts';
import { isAbsolutePath, isWindowsPath } from '../../base/paths.ts';
import { quoteWord, splitWords, wordAfter, type Quoting } from './shell.ts';
import type { DroppedCommands } from './types.ts';

export const DATABASE_NAME = 'compile_commands.json';

const WRAPPER = /^(s?ccache|distcc|icecc|buildcache|gomacc|rewrapper|env)(\.exe)?$/i;
const NOT_A_COMPILER = /python|_pw_invalid/;
const COMPILED_FILE = /\.(c|cc|cpp|cxx|c\+\+|mm?|s|h|hh|hpp|hxx)$/i;
/** A command usually starts with at most a wrapper, such as ccache, and the compiler. */
const USUAL_HEAD_WORDS = 2;

/** One entry of a compilation database. Its keys are written in this order. */
export interface CompileCommand {
  arguments?: string[];
  command?: string;
  directory: string;
  file: string;
  output?: string;
}

export interface CompileCommands {
  entries: CompileCommand[];
  /** The compiler of each entry: a bare name or an absolute path. */
  compilers: string[];
  dropped: DroppedCommands[];
  /** Whether the entries say exactly what the file does, so that clangd can read the file itself. */
  isUntouched: boolean;
}

export interface ReadOptions {
  /** `all` keeps commands that have no output, such as Bazel's for headers. */
  keep: 'compiling' | 'all';
  /** Where a relative `directory` starts. */
  folder: string;
  /** The path of a compiler that is given by its bare name, if the project has one of that name. */
  locate?: (name: string) => string | null;
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
const isWrapper = memoize((word: string) => WRAPPER.test(baseName(word)));
const isCompiler = memoize((word: string) => !NOT_A_COMPILER.test(baseName(word)));
const pathFrom = memoize((directory: string) => memoize((path: string) => `${directory}/${path}`));

/** Passes over wrappers, their options, and `KEY=VALUE` words. */
function compilerIndex(words: string[]): number {
  let at = 0;
  for (let isWrapped = false; at < words.length; at++) {
    const word = words[at]!;
    if (isWrapper(word)) isWrapped = true;
    else if (!/^\w+=/.test(word) && !(isWrapped && /^--?([\w-]+=|$)/.test(word))) break;
  }
  // When flags follow distcc or icecc directly, the wrapper itself is the compiler.
  return at > 0 && words[at]?.startsWith('-') ? 0 : at;
}

function outputOf(words: string[], declared: unknown): string | undefined {
  const at = words.indexOf('-o');
  if (at >= 0) return words[at + 1] || undefined;
  for (const word of words) {
    const joined = /^(?:(?:-o|--output=)(.+\.o(?:bj)?)|[-/]Fo:?(.+))$/.exec(word);
    if (joined) return joined[1] ?? joined[2];
  }
  return isText(declared) && (words.includes('-c') || words.includes('/c')) ? declared : undefined;
}

function withCompiler(
  entry: CompileCommand,
  index: number,
  compiler: string,
  quoting: Quoting,
): CompileCommand {
  if (entry.arguments) return { ...entry, arguments: entry.arguments.with(index, compiler) };
  const spans: number[] = [];
  const text = entry.command!;
  splitWords(text, quoting, index + 1, spans);
  const [before, after] = [text.slice(0, spans[index * 2]), text.slice(spans[index * 2 + 1])];
  return { ...entry, command: before + quoteWord(compiler, quoting) + after };
}

interface Reading {
  entry: CompileCommand;
  compiler: string;
  isRewritten: boolean;
}

/** Gives the reason, if the entry is of no use to clangd. */
function readEntry(raw: unknown, { folder, locate }: ReadOptions): Reading | string {
  if (!isObject(raw)) return 'it is not an object';
  const { file, command, arguments: list, directory: given } = raw;
  if (!isText(file)) return 'it has no "file"';
  if (typeof given !== 'string') return 'it has no "directory"';
  const directory = isAbsolutePath(given) ? given : `${folder}/${given}`.replace(/\/\.?$/, '');
  const quoting = isWindowsPath(directory) ? 'windows' : 'posix';

  const hasList =
    Array.isArray(list) && list.length > 0 && list.every((word) => typeof word === 'string');
  if (!hasList && typeof command !== 'string') return 'it has neither "command" nor "arguments"';
  const firstWords = (limit: number): string[] =>
    hasList ? list : splitWords(command as string, quoting, limit);
  let words = firstWords(USUAL_HEAD_WORDS);
  if (compilerIndex(words) === USUAL_HEAD_WORDS) words = firstWords(Infinity);
  const index = compilerIndex(words);
  const written = words[index];
  if (!written) return 'its command names no program';
  if (!isCompiler(written)) return 'its program is not a compiler';

  const output =
    (!hasList && wordAfter(command as string, '-o', quoting)) ||
    outputOf(firstWords(Infinity), raw['output']);
  let entry: CompileCommand = hasList
    ? { arguments: list, directory, file, output }
    : { command: command as string, directory, file, output };
  const isBare = !/[\\/]/.test(written);
  const located = isBare ? locate?.(written) : null;
  if (located) entry = withCompiler(entry, index, located, quoting);
  const compiler = isBare || isAbsolutePath(written) ? written : pathFrom(directory)(written);
  return { entry, compiler: located ?? compiler, isRewritten: !!located || directory !== given };
}

/** @param items The items of the database's JSON list. */
export function readCommands(items: Iterable<unknown>, options: ReadOptions): CompileCommands {
  const { keep } = options;
  const readings = Array.from(items, (raw) => readEntry(raw, options));
  // If other commands name an output, one without is a stamp or a copy step. If none does, the
  // database was written by hand or recorded from a plain `cc -c`.
  const needsOutput =
    keep === 'compiling' && readings.some((one) => typeof one !== 'string' && one.entry.output);

  const commands: CompileCommands = { entries: [], compilers: [], dropped: [], isUntouched: true };
  const drop = (reason: string, index: number): void => {
    const known = commands.dropped.find((one) => one.reason === reason);
    if (known) known.count++;
    else commands.dropped.push({ reason, count: 1, firstEntry: index + 1 });
    commands.isUntouched = false;
  };
  readings.forEach((reading, index) => {
    if (typeof reading === 'string') return drop(reading, index);
    const { entry, compiler, isRewritten } = reading;
    if (keep === 'compiling' && !entry.output && (needsOutput || !COMPILED_FILE.test(entry.file)))
      return drop('it has no output (-o)', index);
    commands.entries.push(entry);
    commands.compilers.push(compiler);
    if (isRewritten) commands.isUntouched = false;
  });
  return commands;
}

/** Small pieces of text stay in V8's young heap, whose memory is reused at once. */
const ENTRIES_PER_CHUNK = 50;

/** The text of a database, in pieces, because a cascaded one can be too long for one string. */
export function* formatDatabase(entries: CompileCommand[]): Generator<string> {
  yield '[';
  for (let at = 0; at < entries.length; at += ENTRIES_PER_CHUNK) {
    if (at > 0) yield ',';
    yield JSON.stringify(entries.slice(at, at + ENTRIES_PER_CHUNK), null, 2).slice(1, -2);
  }
  yield '\n]\n';
}
