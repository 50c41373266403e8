// Settings as they are typed, on the command line and in the window.
import { SnoutError } from '../../base/error.ts';
import { parseInteger } from '../../base/parse-integer.ts';
import { CHECKSUM_NAMES, type ChecksumName, type FlashSettings } from './model.ts';

const MIN_SECTOR_BYTES = 32;

export interface TypedSettings {
  /** Each is a number, perhaps with `:CHECKSUM` after it. */
  magic?: string[];
  checksum?: string;
  sectorSize?: string;
  offset?: string;
  size?: string;
  erased?: string;
  /** Each is `NAME=OFFSET`. */
  blob?: string[];
  blobChecksum?: string;
}

function refuse(what: string, text: string, rule: string): never {
  throw new SnoutError('INVALID_ARGUMENT', `The ${what} "${text}" is not ${rule}.`);
}

function parseBytes(what: string, text: string, least = 0): number {
  const [, digits = '', unit = ''] =
    /^(0x[\da-f_]+|.*?)\s*(?:([km])(?:i?b)?)?$/i.exec(text.trim()) ?? [];
  const value =
    Number(parseInteger(digits)) * ({ k: 1 << 10, m: 1 << 20 }[unit.toLowerCase()] ?? 1);
  if (value >= least && value <= 0xffffffff) return value;
  return refuse(
    what,
    text,
    `a number of bytes${least > 0 ? ` from ${least} up` : ''}, such as 4096, 0x1000 or 4K`,
  );
}

function parseChecksum(text: string): ChecksumName {
  const fold = (name: string): string => name.toLowerCase().replace(/[^a-z\d]|ccitt|false/g, '');
  return (
    CHECKSUM_NAMES.find((name) => fold(name) === fold(text)) ??
    refuse('checksum', text, `one of ${CHECKSUM_NAMES.join(', ')}`)
  );
}

function parseMagic(text: string): { magic: number; checksum?: ChecksumName } {
  const [number = '', checksum] = text.trim().split(':');
  // As copied from C source or a hex editor. Digits alone are decimal.
  const digits = number.replace(/'|u?l{0,2}$/gi, '');
  const magic = Number(parseInteger(digits) ?? parseInteger(`0x${digits}`));
  if (!(magic >= 0 && magic <= 0xffffffff))
    refuse('magic', text, 'a 32-bit number, such as 0x5ab2f0b5');
  return { magic, checksum: checksum === undefined ? undefined : parseChecksum(checksum) };
}

function parseErased(text: string): number {
  if (/^(0x)?ff$|^255$/i.test(text.trim())) return 0xff;
  return /^(0x)?00?$/i.test(text.trim()) ? 0 : refuse('erased value', text, 'ff or 00');
}

function parseBlob(text: string): { name: string; offset: number } {
  const split = text.lastIndexOf('=');
  if (split < 1) refuse('blob', text, 'NAME=OFFSET, such as config=0x3800');
  return { name: text.slice(0, split), offset: parseBytes("blob's offset", text.slice(split + 1)) };
}

export function parseSettings(typed: TypedSettings): FlashSettings {
  const ifTyped = <Value>(
    text: string | undefined,
    parse: (text: string) => Value,
  ): Value | undefined => (text?.trim() ? parse(text) : undefined);
  return {
    magics: typed.magic?.flatMap((text) => text.split(/[\s,]+/).filter(Boolean)).map(parseMagic),
    checksum: ifTyped(typed.checksum, parseChecksum),
    sectorSize: ifTyped(typed.sectorSize, (text) =>
      parseBytes('sector size', text, MIN_SECTOR_BYTES),
    ),
    offset: ifTyped(typed.offset, (text) => parseBytes('offset', text)),
    size: ifTyped(typed.size, (text) => parseBytes('size', text, MIN_SECTOR_BYTES)),
    erased: ifTyped(typed.erased, parseErased),
    blobOffsets: typed.blob?.map(parseBlob),
    blobChecksum: ifTyped(typed.blobChecksum, parseChecksum),
  };
}
