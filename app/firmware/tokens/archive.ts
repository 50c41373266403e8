import { decodeUtf8 } from '../../base/bytes.ts';
import { Reader } from '../../base/reader.ts';

export const ARCHIVE_MAGIC = '!<arch>\n';
export const THIN_ARCHIVE_MAGIC = '!<thin>\n';
const HEADER_BYTES = 60;
const NAME_BYTES = 16;
const LF = 0x0a;

export interface ArchiveMember {
  name: string;
  bytes: Uint8Array;
}

/** GNU's table of long names, by their offsets in bytes. */
function readLongNames(table: Uint8Array): Map<string, string> {
  const names = new Map<string, string>();
  for (let start = 0, end; (end = table.indexOf(LF, start)) >= 0; start = end + 1)
    names.set(`/${start}`, decodeUtf8(table.subarray(start, end)));
  return names;
}

/** The members of a static library, in the GNU or the BSD layout. */
export function* archiveMembers(bytes: Uint8Array): Generator<ArchiveMember> {
  const reader = new Reader(bytes, 'The archive', true, ARCHIVE_MAGIC.length);
  let longNames = new Map<string, string>();
  while (reader.remaining > 0) {
    const start = reader.offset;
    const header = String.fromCharCode(...reader.take(HEADER_BYTES));
    const size = /^ *(\d+) *`\n$/.exec(header.slice(48))?.[1];
    if (size === undefined) throw reader.damage("a member's header has no size", start);
    const data = reader.take(Number(size));
    reader.offset += data.length % 2;
    const name = decodeUtf8(bytes.subarray(start, start + NAME_BYTES)).trimEnd();
    if (name === '//') longNames = readLongNames(data);
    else if (/^#1\/\d+$/.test(name)) {
      const nameSize = Number(name.slice(3));
      const bsdName = decodeUtf8(data.subarray(0, nameSize)).split('\0')[0]!;
      yield { name: bsdName, bytes: data.subarray(nameSize) };
    } else yield { name: (longNames.get(name) ?? name).replace(/\/$/, ''), bytes: data };
  }
}
