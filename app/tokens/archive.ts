import { decodeUtf8 } from '../base/bytes.ts';
import { Reader } from '../base/reader.ts';

export const ARCHIVE_MAGIC = '!<arch>\n';
export const THIN_ARCHIVE_MAGIC = '!<thin>\n';
const HEADER_BYTES = 60;

export interface ArchiveMember {
  name: string;
  bytes: Uint8Array;
}

/** The members of a static library, in the GNU or the BSD layout. */
export function* archiveMembers(bytes: Uint8Array): Generator<ArchiveMember> {
  const reader = new Reader(bytes, 'The archive', true, ARCHIVE_MAGIC.length);
  let longNames = '';
  while (reader.remaining > 0) {
    const start = reader.offset;
    const header = String.fromCharCode(...reader.take(HEADER_BYTES));
    const size = /^ *(\d+) *`\n$/.exec(header.slice(48))?.[1];
    if (size === undefined) throw reader.damage("a member's header has no size", start);
    const data = reader.take(Number(size));
    reader.offset += data.length % 2;
    const name = header.slice(0, 16).trimEnd();
    if (name === '//') longNames = decodeUtf8(data);
    else if (/^#1\/\d+$/.test(name)) {
      const nameSize = Number(name.slice(3));
      const bsdName = decodeUtf8(data.subarray(0, nameSize)).split('\0')[0]!;
      yield { name: bsdName, bytes: data.subarray(nameSize) };
    } else {
      const full = /^\/\d+$/.test(name) ? longNames.slice(Number(name.slice(1))) : name;
      yield { name: full.split('\n', 1)[0]!.replace(/\/$/, ''), bytes: data };
    }
  }
}
