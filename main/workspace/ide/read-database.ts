import { isUtf8 } from 'node:buffer';
import { createHash, type Hash } from 'node:crypto';
import { closeSync, readSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { detectEncoding } from '../../../app/base/text-encoding.ts';
import {
  DATABASE_NAME,
  readCommands,
  type CompileCommands,
  type ReadOptions,
} from '../../../app/workspace/ide/compile-commands.ts';
import { fixGnEscapes } from '../../../app/workspace/ide/gn-escapes.ts';
import { JsonDocument } from '../../../app/workspace/ide/json.ts';
import { openSync } from '../../base/guarded.ts';
import { requireAtMost, requirePlainFile } from '../../base/limited.ts';
import { onFile, readBytesSync } from '../../base/read.ts';
import { isFile } from '../../base/stat.ts';

/** A longer text is more than the engine can hold in a string. */
export const MAX_DATABASE_BYTES = 500 << 20;
/** Small pieces of text stay in V8's young heap, whose memory is reused at once. */
export const PIECE_BYTES = 96 << 10;
const MAX_PIECE_BYTES = 16 * PIECE_BYTES;

export interface CompilationDatabase extends CompileCommands {
  /** Of the file's bytes. */
  sha1: string;
}

/** Each chunk is overwritten by the next. */
function* chunksOf(path: string): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(PIECE_BYTES);
  const descriptor = onFile(path, () => openSync(path, 'r'));
  try {
    for (let size; (size = onFile(path, () => readSync(descriptor, buffer))) > 0;)
      yield buffer.subarray(0, size);
  } finally {
    closeSync(descriptor);
  }
}

export function hashDatabase(path: string): string {
  requirePlainFile(path);
  const hash = createHash('sha1');
  for (const chunk of chunksOf(path)) hash.update(chunk);
  return hash.digest('hex');
}

function parsePiece(before: string, bytes: Buffer, after: string): unknown[] {
  const items: unknown = isUtf8(bytes) && JSON.parse(before + bytes.toString() + after);
  if (!Array.isArray(items) || items.length === 0) throw new SyntaxError('No list of entries.');
  return items;
}

/**
 * The entries, parsed a few at a time, so that neither the file nor its text is ever held whole.
 * Pieces are cut at a `},`. If that lay within an entry, the piece is no JSON, so a wrong cut cannot
 * pass unseen: it gives a SyntaxError, as does anything but a list in plain UTF-8.
 */
function* entriesInPieces(path: string, hash: Hash): Generator<unknown> {
  let [rest, opening] = [Buffer.alloc(0), ''];
  for (const chunk of chunksOf(path)) {
    hash.update(chunk);
    rest = Buffer.concat([rest, chunk]);
    if (rest.length > MAX_PIECE_BYTES) throw new SyntaxError('No place to cut.');
    const cut = rest.lastIndexOf('},');
    if (cut < 0) continue;
    yield* parsePiece(opening, rest.subarray(0, cut + 1), ']');
    [rest, opening] = [rest.subarray(cut + 2), '['];
  }
  yield* parsePiece(opening, rest, '');
}

/** Fixes the invalid escapes that some releases of GN write. Null if the file has none. */
function withGnEscapesFixed(path: string, bytes: Uint8Array): Uint8Array | null {
  if (!isFile(join(dirname(path), 'toolchain.ninja'))) return null;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  const fixed = fixGnEscapes(text);
  return fixed === text ? null : Buffer.from(fixed, 'latin1');
}

/** Slower than reading in pieces, but it takes any encoding and layout, and names the line of an error. */
function readWhole(path: string, options: ReadOptions): CompilationDatabase {
  const bytes = readBytesSync(path);
  const fixed = withGnEscapesFixed(path, bytes);
  const document = new JsonDocument(fixed ?? bytes, path);
  if (!Array.isArray(document.value))
    throw document.errorAt([], 'A compilation database must be a list of commands: [ … ].');
  const commands = readCommands(document.value, options);
  // clangd reads plain UTF-8 only, with no byte-order mark.
  commands.isUntouched &&= !fixed && detectEncoding(bytes) === 'utf-8' && bytes[0] !== 0xef;
  return { ...commands, sha1: createHash('sha1').update(bytes).digest('hex') };
}

function read(path: string, options: ReadOptions): CompilationDatabase {
  try {
    const hash = createHash('sha1');
    return { ...readCommands(entriesInPieces(path, hash), options), sha1: hash.digest('hex') };
  } catch (error) {
    if (error instanceof SyntaxError) return readWhole(path, options);
    throw error;
  }
}

/** Without options it gives every command, as clangd would read them. */
export function readCompilationDatabase(
  path: string,
  options: Omit<ReadOptions, 'folder'> = { keep: 'all' },
): CompilationDatabase {
  requirePlainFile(path);
  requireAtMost(path, MAX_DATABASE_BYTES);
  const database = read(path, { ...options, folder: dirname(path) });
  // clangd looks for one file name.
  database.isUntouched &&= basename(path) === DATABASE_NAME;
  return database;
}
