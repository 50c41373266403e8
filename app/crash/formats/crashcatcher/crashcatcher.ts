// A CrashCatcher dump as a binary file.
import { hex } from '../../../base/address.ts';
import type { CrashFormat } from '../format.ts';
import { endOfPadding } from '../padding.ts';
import { crashOfDump, hasFaultStatus, isSignature, readDump, REGION_HEADER_BYTES } from './dump.ts';

export const CRASHCATCHER: CrashFormat = {
  id: 'crashcatcher',
  title: 'CrashCatcher dump',
  mayBegin: isSignature,
  read(bytes) {
    const dump = readDump(bytes);
    const rest = bytes.subarray(dump.length);
    const problems = [];
    if (dump.isCut) problems.push('The dump is cut short, in its registers.');
    else if (endOfPadding(rest, 0) < rest.length && !hasFaultStatus(dump.blocks))
      problems.push(
        rest.length < REGION_HEADER_BYTES
          ? 'The dump is cut short, in the header of a region.'
          : `The dump is damaged at offset ${hex(dump.length)}, where no region begins. What follows is left out, and the region before may be wrong too.`,
      );
    return crashOfDump(dump, problems);
  },
  lengthOf(bytes) {
    const { length, blocks } = readDump(bytes);
    const rest = bytes.subarray(length);
    const isCut =
      !hasFaultStatus(blocks) &&
      rest.length < REGION_HEADER_BYTES &&
      endOfPadding(rest, 0) < rest.length;
    return isCut ? bytes.length : length;
  },
};
