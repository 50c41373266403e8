// The ways in which people hold a crash.
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { crc32 } from '../../app/base/crc32.ts';

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const hexOf = (bytes) => Buffer.from(bytes).toString('hex');
const pieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    Buffer.from(bytes.subarray(i * size, (i + 1) * size)),
  );
const lines = (bytes, size, write, end = '\n') => pieces(bytes, size).map(write).join(end) + end;
const pairs = (piece, before = '') => [...piece].map((byte) => before + hexOf([byte]));
const offsetOf = (index) => (index * 16).toString(16).padStart(8, '0');
const shown = (piece) => piece.toString('latin1').replace(/[^ -~]/g, '.');

export const le32 = (value) => Buffer.from(Uint32Array.of(value).buffer);
const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >> 7)]);

export function intelHex(...blocks: [address: number, bytes: Uint8Array][]) {
  const record = (type, address, data) => {
    const fields = [data.length, (address >> 8) & 255, address & 255, type, ...data];
    return `:${hexOf([...fields, -fields.reduce((a, b) => a + b) & 255]).toUpperCase()}\r\n`;
  };
  let high = 0;
  const records = blocks.flatMap(([start, bytes]) =>
    pieces(bytes, 16).map((piece, index) => {
      const address = start + index * 16;
      const base =
        address >>> 16 === high ? '' : record(4, 0, [address >>> 24, (address >>> 16) & 255]);
      high = address >>> 16;
      return base + record(0, address, piece);
    }),
  );
  return Buffer.from(records.join('') + record(1, 0, []));
}

export function tarOf(files: Record<string, Uint8Array>) {
  const entries = Object.entries(files).map(([name, bytes]) => {
    const header = Buffer.alloc(512);
    header.write(name);
    header.write(bytes.length.toString(8).padStart(11, '0'), 124);
    header.write('        0', 148);
    header.write('ustar\x0000', 257);
    header.write(
      `${header
        .reduce((a, b) => a + b)
        .toString(8)
        .padStart(6, '0')}\0`,
      148,
    );
    return join(header, bytes, Buffer.alloc(-bytes.length & 511));
  });
  return join(...entries, Buffer.alloc(1024));
}

/** As the device kit keeps a snapshot in RAM. */
export const heldRecord = (snapshot) =>
  join(le32(0x534e4150), le32(snapshot.length), le32(crc32(snapshot)), snapshot);

/** A log in which another thread prints between the crash's lines. */
const inLog = (bytes, size, write) =>
  `I (12) boot: image 9f86d081884c7d659a2feaa0c55ad015\n${lines(
    bytes,
    size,
    (piece, i) => {
      const other = i % 7 === 3 ? `I (${990 + i}) net: rx ${'ab'.repeat(20)}\r\n` : '';
      return `${other}\x1b[0;31mE (${990 + i}) dump: ${write(piece, i)}\x1b[0m`;
    },
    '\r\n',
  )}E (5000) dump: done\r\nI (5001) app: rebooting\r\n`;

export const BINARY_WRAPPINGS = {
  'padding of FF': (bytes) => join(bytes, Buffer.alloc(5000, 0xff)),
  'padding of 00 and FF': (bytes) => join(bytes, Buffer.alloc(7), Buffer.alloc(300, 0xff)),
  'a 32-bit length': (bytes) => join(le32(bytes.length), bytes, Buffer.alloc(64, 0xff)),
  'a big-endian length': (bytes) => join(le32(bytes.length).reverse(), bytes),
  'a length that counts itself': (bytes) => join(le32(bytes.length + 4), bytes),
  'a 16-bit length': (bytes) => join(le32(bytes.length).subarray(0, 2), bytes, [0]),
  'a big-endian 16-bit length': (bytes) => join(le32(bytes.length).reverse().subarray(2), bytes),
  'a varint': (bytes) => join(varint(bytes.length), bytes),
};

const SPELLINGS = {
  hex: hexOf,
  'wrapped hex': (bytes) => lines(bytes, 30, (piece) => hexOf(piece).toUpperCase(), '\r\n'),
  'spaced hex': (bytes) => lines(bytes, 16, (piece) => pairs(piece).join(' ')),
  'a C array': (bytes) =>
    `unsigned char crash[] = {\n${lines(bytes, 12, (piece) => `  ${pairs(piece, '0x').join(', ')},`)}};\n`,
  xxd: (bytes) =>
    lines(
      bytes,
      16,
      (piece, i) =>
        `${offsetOf(i)}: ${pieces(piece, 2).map(hexOf).join(' ').padEnd(39)}  ${shown(piece)}`,
    ),
  Base64: (bytes) => Buffer.from(bytes).toString('base64'),
  'wrapped Base64': (bytes) => lines(bytes, 57, (piece) => piece.toString('base64')),
  'URL-safe Base64': (bytes) => Buffer.from(bytes).toString('base64url'),
  'hex in a log': (bytes) => inLog(bytes, 32, hexOf),
  'a hex dump in a log': (bytes) =>
    inLog(
      bytes,
      16,
      (piece, i) => `${offsetOf(i)}: ${pairs(piece).join(' ').padEnd(47)} |${shown(piece)}|`,
    ),
  'Base64 in a log, padded on each line': (bytes) =>
    inLog(bytes, 50, (piece) => piece.toString('base64')),
  'Base64 in JSON': (bytes) =>
    `{"device": "a1", "dump": "${Buffer.from(bytes).toString('base64')}", "boot": 7}\n`,
};

export const TEXT_WRAPPINGS = {
  ...Object.fromEntries(
    Object.entries(SPELLINGS).map(([name, spell]) => [name, (bytes) => Buffer.from(spell(bytes))]),
  ),
  'UTF-16 hex': (bytes) => Buffer.from(`\ufeff${hexOf(bytes)}\r\n`, 'utf16le'),
};

export const ARCHIVES = {
  gzip: (bytes) => gzipSync(bytes),
  zip: (bytes) => zipSync({ 'field/crash': bytes }),
  'tar.gz': (bytes) => gzipSync(tarOf({ './crash': bytes })),
  'gzip in Base64': (bytes) => Buffer.from(gzipSync(bytes).toString('base64')),
  'gzip in a log': (bytes) => Buffer.from(inLog(gzipSync(bytes), 32, hexOf)),
  'gzip in a tar in a zip': (bytes) => zipSync({ 'a.tar': tarOf({ 'b.gz': gzipSync(bytes) }) }),
};
