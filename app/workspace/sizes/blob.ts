// The C++ that `pw_cc_blob_library` makes of binary files.
import { hex } from '../../base/address.ts';
import { crc32 } from '../../base/crc32.ts';

export const MAX_BLOB_BYTES = 64 << 20;
const BYTES_PER_LINE = 4;
const BYTES_PER_PART = 64 << 10;
const ELEMENTS = Array.from(
  { length: 256 },
  (_, byte) => `std::byte{0x${hex(byte, 2).slice(2).toUpperCase()}},`,
);
const NOTICE = `// Written by \`snout blob\`. Do not edit: the next build replaces this file.
// Each array holds the bytes of one file and needs no constructor, so even
// start-up code can read it.
`;
const IDENTIFIER = /^[\p{ID_Start}_][\p{ID_Continue}]*$/u;
const KEYWORDS = new Set(
  `alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
  char32_t class co_await co_return co_yield compl concept const const_cast consteval constexpr
  constinit continue decltype default delete do double dynamic_cast else enum explicit export extern
  false float for friend goto if inline int long mutable namespace new noexcept not not_eq nullptr
  operator or or_eq private protected public register reinterpret_cast requires return short signed
  sizeof static static_assert static_cast struct switch template this thread_local throw true try
  typedef typeid typename union unsigned using virtual void volatile wchar_t while xor xor_eq`.split(
    /\s+/,
  ),
);

export interface BlobEntry {
  symbol: string;
  path: string;
  section?: string;
  /** C++, such as `16` or `uint32_t`. */
  alignas?: string;
}

export interface BlobLibrary {
  blobs: (BlobEntry & { bytes: Uint8Array })[];
  /** The header's path in an `#include`. */
  include: string;
  namespace?: string;
  hasChecksums?: boolean;
  /** Whether to do without Pigweed's `pw_preprocessor/compiler.h`. */
  isStandalone?: boolean;
}

const isName = (word: string): boolean => IDENTIFIER.test(word) && !KEYWORDS.has(word);

/** Why `blob` would not compile beside the symbols that are `taken`, if it would not. */
export function blobError(
  { symbol, section, alignas }: BlobEntry,
  taken: Set<string>,
): string | undefined {
  if (!isName(symbol)) return `"${symbol}" cannot name a C++ variable. Use a name such as kLogo.`;
  if (taken.has(symbol)) return `Two things would be called ${symbol}.`;
  if (/["\\\p{Cc}]/u.test(section ?? ''))
    return `The section of ${symbol} cannot hold quotes, backslashes or control characters.`;
  const number = Number(alignas);
  if (
    /^(0x[\da-f]+|[1-9]\d*)$/i.test(alignas ?? '') &&
    number > 0 &&
    !Number.isInteger(Math.log2(number))
  )
    return `The alignment of ${symbol} is ${alignas}, which is not a power of two.`;
  return undefined;
}

export function blobLibraryError({
  include,
  namespace,
}: Omit<BlobLibrary, 'blobs'>): string | undefined {
  if (/["\p{Cc}]/u.test(include)) return `"${include}" cannot stand in an #include.`;
  if (namespace && !namespace.replace(/^::/, '').split('::').every(isName))
    return `"${namespace}" cannot name a C++ namespace. Use a name such as acme::assets.`;
  return undefined;
}

export function* blobHeader(library: BlobLibrary): Generator<string> {
  yield `${NOTICE}#pragma once\n\n${opening(library)}`;
  for (const blob of library.blobs) {
    yield `\nextern const ${declaration(blob)};\n`;
    if (library.hasChecksums)
      yield `\n${placement(blob, library)}constexpr uint32_t ${blob.symbol}_crc32 = ${hex(crc32(blob.bytes))};\n`;
  }
  yield closing(library);
}

/** In parts, since the text is twenty times the size of the files. */
export function* blobSource(library: BlobLibrary): Generator<string> {
  yield `${NOTICE}\n#include "${library.include}"\n\n${opening(library)}`;
  for (const blob of library.blobs) {
    const { bytes } = blob;
    yield `\n${placement(blob, library)}constexpr ${declaration(blob)} = {`;
    for (let start = 0; start < bytes.length; start += BYTES_PER_PART) {
      let text = '';
      for (let at = start; at < Math.min(bytes.length, start + BYTES_PER_PART); at++)
        text += (at % BYTES_PER_LINE === 0 ? '\n    ' : ' ') + ELEMENTS[bytes[at]!];
      yield text;
    }
    yield bytes.length > 0 ? '\n};\n' : '};\n';
  }
  yield closing(library);
}

const declaration = ({ symbol, bytes }: BlobLibrary['blobs'][number]): string =>
  `std::array<std::byte, ${bytes.length}> ${symbol}`;

function placement({ alignas, section }: BlobEntry, { isStandalone }: BlobLibrary): string {
  const attribute = isStandalone
    ? `__attribute__((section("${section}")))`
    : `PW_PLACE_IN_SECTION("${section}")`;
  return (alignas ? `alignas(${alignas}) ` : '') + (section ? `${attribute}\n` : '');
}

const namespaceOf = ({ namespace = '' }: BlobLibrary): string => namespace.replace(/^::/, '');

function opening(library: BlobLibrary): string {
  const namespace = namespaceOf(library);
  return [
    '#include <array>\n#include <cstddef>\n#include <cstdint>\n',
    library.isStandalone ? '' : '\n#include "pw_preprocessor/compiler.h"\n',
    namespace && `\nnamespace ${namespace} {\n`,
  ].join('');
}

function closing(library: BlobLibrary): string {
  const namespace = namespaceOf(library);
  return namespace && `\n}  // namespace ${namespace}\n`;
}
