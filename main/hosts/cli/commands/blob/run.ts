import { basename, dirname, join, parse, resolve } from 'node:path';
import { hex } from '../../../../../app/base/address.ts';
import { crc32 } from '../../../../../app/base/crc32.ts';
import { SnoutError } from '../../../../../app/base/error.ts';
import { isObject, JsonDocument } from '../../../../../app/workspace/ide/json.ts';
import {
  blobError,
  blobHeader,
  blobSource,
  blobLibraryError,
  MAX_BLOB_BYTES,
  type BlobEntry,
  type BlobLibrary,
} from '../../../../../app/workspace/sizes/blob.ts';
import { makeFolder } from '../../../../base/folders.ts';
import { readAtMost } from '../../../../base/limited.ts';
import { readBytesSync } from '../../../../base/read.ts';
import { refuseToReplace, writeFiles } from '../../../../workspace/sizes/files.ts';
import { printJson, warn } from '../../output.ts';
import type { BlobOptions } from './declare.ts';

const KEYS = ['symbol_name', 'file_path', 'linker_section', 'alignas'];

/** With the way to say where it was asked for. */
type Request = BlobEntry & { fail: (cause: string) => SnoutError };

const misuse = (message: string): SnoutError => new SnoutError('INVALID_ARGUMENT', message);

export function blob(words: string[], options: BlobOptions): void {
  const { blobFile, outHeader: header, namespace } = options;
  const source = options.outSource ?? join(dirname(header), `${parse(header).name}.cc`);
  if (blobFile === undefined && words.length === 0)
    throw misuse('Name the files, as kLogo=logo.png or with --blob-file.');
  if (resolve(header) === resolve(source))
    throw misuse(`${header}: The header and the source need different names.`);
  const settings = {
    include: options.headerInclude ?? basename(header),
    namespace,
    hasChecksums: Boolean(options.checksum),
    isStandalone: options.standalone,
  };
  const fault = blobLibraryError(settings);
  if (fault) throw misuse(fault);

  const requests = [
    ...(blobFile === undefined ? [] : readList(blobFile)),
    ...words.map((word) => fromWord(word, options)),
  ];
  const taken = new Set(
    settings.hasChecksums ? requests.map(({ symbol }) => `${symbol}_crc32`) : [],
  );
  const blobs = requests.map((request) => {
    const fault = blobError(request, taken);
    if (fault) throw request.fail(fault);
    taken.add(request.symbol);
    return { ...request, bytes: readAtMost(request.path, MAX_BLOB_BYTES) };
  });
  const library: BlobLibrary = { ...settings, blobs };
  const inputs = [...blobs.map(({ path }) => path), ...(blobFile === undefined ? [] : [blobFile])];
  for (const output of [header, source]) refuseToReplace(output, inputs);
  for (const output of [header, source]) makeFolder(dirname(output));
  writeFiles([header, blobHeader(library)], [source, blobSource(library)]);
  if (!options.json) return;
  const written = blobs.map(({ symbol, path, bytes }) => ({
    symbol,
    file: path,
    size: bytes.length,
    crc32: hex(crc32(bytes)),
  }));
  printJson({ header, source, blobs: written });
}

function fromWord(word: string, { linkerSection: section, alignas }: BlobOptions): Request {
  const [, symbol, path] = /^([^=]+)=(.+)$/s.exec(word) ?? [];
  if (symbol === undefined || path === undefined)
    throw misuse(`"${word}" lacks a symbol or a file. Write it as kLogo=logo.png.`);
  return { symbol, path, section, alignas, fail: misuse };
}

/** The file that Pigweed's GN, CMake and Bazel rules write. Its paths count from the current folder. */
function readList(file: string): Request[] {
  const document = new JsonDocument(readBytesSync(file), file);
  if (!Array.isArray(document.value))
    throw document.errorAt([], 'The file must hold a list of blobs: [ … ].');
  return document.value.map((item: unknown, index) => {
    const fail = (cause: string): SnoutError => document.errorAt([index], cause);
    if (!isObject(item))
      throw fail('A blob must be an object, with "symbol_name" and "file_path".');
    for (const key of Object.keys(item).filter((one) => !KEYS.includes(one)))
      warn(
        document.errorAt([index, key], `"${key}" is ignored. The keys are ${KEYS.join(', ')}.`)
          .message,
      );
    const [symbol, path, section, alignas] = KEYS.map((key) => {
      const value = item[key] ?? '';
      if (typeof value === 'string') return value;
      if (key === 'alignas' && typeof value === 'number') return String(value || '');
      throw document.errorAt([index, key], `"${key}" must be a string.`);
    });
    if (!symbol || !path) throw fail(`This blob has no "${symbol ? 'file_path' : 'symbol_name'}".`);
    return { symbol, path, section, alignas, fail };
  });
}
