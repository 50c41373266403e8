// Intel HEX and Motorola S-records, in which debuggers and flash programmers save memory.
import { ByteBuffer } from '../byte-buffer.ts';
import { decodeText } from '../text-encoding.ts';

const HEAD_BYTES = 256;
export const MAX_HEX_BLOCKS = 4096;

export interface HexBlock {
  address: number;
  bytes: Uint8Array;
}

export interface HexRecords {
  /** Runs of bytes without a gap, in the file's order. */
  blocks: HexBlock[];
  /** Whether the file names an entry point. */
  hasEntry: boolean;
  /** Where it is damaged, in sentences. */
  problems: string[];
}

type HexRecord =
  | ({ kind: 'data' } & HexBlock)
  | { kind: 'base' | 'entry'; address: number }
  | { kind: 'end' | 'other' };

export function isHexRecords(bytes: Uint8Array): boolean {
  // Most files are ruled out by their first byte: a colon, an S, a space or a byte-order mark.
  if (!':S \r\n\xef\xff'.includes(String.fromCharCode(bytes[0] ?? 0))) return false;
  const head = decodeText(bytes.subarray(0, HEAD_BYTES));
  return /^\s*(:[\da-fA-F]{10,}|S[0-3][\da-fA-F]{8,})\s*($|[\r\n])/.test(head);
}

const digitOf = (code: number): number => (code & 15) + (code >> 6) * 9;

/** `digits` must be an even count of hex digits. */
export function fromHex(digits: string): Uint8Array {
  const bytes = new Uint8Array(digits.length >> 1);
  for (let at = 0; at < bytes.length; at++)
    bytes[at] = (digitOf(digits.charCodeAt(2 * at)) << 4) | digitOf(digits.charCodeAt(2 * at + 1));
  return bytes;
}

const bigEndian = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum * 256 + byte, 0);
const sumOf = (bytes: Uint8Array): number => bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;

function intelRecord(fields: Uint8Array, base: number): HexRecord | undefined {
  if (fields[0] !== fields.length - 5 || sumOf(fields) !== 0) return undefined;
  const type = fields[3];
  const bytes = fields.subarray(4, -1);
  if (type === 0) return { kind: 'data', address: base + bigEndian(fields.subarray(1, 3)), bytes };
  if (type === 1) return { kind: 'end' };
  if (type === 3 || type === 5) return { kind: 'entry', address: bigEndian(bytes) };
  if (bytes.length !== 2 || (type !== 2 && type !== 4)) return undefined;
  return { kind: 'base', address: bigEndian(bytes) * (type === 2 ? 0x10 : 0x10000) };
}

function sRecord(fields: Uint8Array, type: number): HexRecord | undefined {
  if (fields[0] !== fields.length - 1 || sumOf(fields) !== 0xff) return undefined;
  if (type >= 7) return { kind: 'entry', address: bigEndian(fields.subarray(1, -1)) };
  if (type < 1 || type > 3) return { kind: 'other' };
  const address = bigEndian(fields.subarray(1, type + 2));
  return { kind: 'data', address, bytes: fields.subarray(type + 2, -1) };
}

function recordOf(line: string, base: number): HexRecord | undefined {
  const [, type, digits] = /^(?::|S(\d))([\da-fA-F]{8,520})$/.exec(line) ?? [];
  if (digits === undefined || digits.length % 2 === 1) return undefined;
  const fields = fromHex(digits);
  return type === undefined ? intelRecord(fields, base) : sRecord(fields, Number(type));
}

/** A line with a bad checksum costs only its own bytes, unless it may have set the address. */
export function readHexRecords(file: Uint8Array): HexRecords {
  const data = new ByteBuffer();
  const runs: { address: number; start: number }[] = [];
  const badLines: number[] = [];
  const problems: string[] = [];
  let [base, next, number] = [0, NaN, 0];
  let [hasEntry, hasEnded] = [false, false];
  for (const [written] of decodeText(file).matchAll(/[^\r\n]*(?:\r*\n|\r|$)/g)) {
    number++;
    const line = written.replace('\x1a', '').trim();
    if (line === '') continue;
    const record = recordOf(line, base);
    if (!record) {
      badLines.push(number);
      if (/^:02.{4}(?!00)|^:.{6}0[24]/.test(line)) base = NaN;
    } else if (record.kind === 'base') base = record.address;
    else if (record.kind === 'entry') hasEntry ||= record.address !== 0;
    else if (record.kind === 'data' && record.address >= 0 && record.bytes.length > 0) {
      if (record.address !== next && runs.length === MAX_HEX_BLOCKS) {
        problems.push(
          `From line ${number} on, the file passes the limit of ${MAX_HEX_BLOCKS} separate blocks.`,
        );
        hasEnded = true;
        break;
      }
      if (record.address !== next) runs.push({ address: record.address, start: data.length });
      data.append(record.bytes);
      next = record.address + record.bytes.length;
    }
    // S-records may end with a count, or with nothing.
    hasEnded = record?.kind === 'end' || line.startsWith('S') || (hasEnded && !record);
  }
  if (badLines.length > 0) {
    const more = badLines.length > 1 ? `, and so have ${badLines.length - 1} more` : '';
    problems.push(
      `Line ${badLines[0]} has a wrong checksum or length${more}. Those bytes are left out.`,
    );
  }
  if (!hasEnded)
    problems.push('The file is cut short: it has no end record. What came before is shown.');
  const all = data.contents();
  const blocks = runs.map(({ address, start }, index) => ({
    address,
    bytes: all.subarray(start, runs[index + 1]?.start),
  }));
  return { blocks, hasEntry, problems };
}
