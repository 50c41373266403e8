import { decodeText, looksLikeText } from '../../base/text-encoding.ts';
import { plainLines } from '../formats/printed-lines.ts';
import { findPrinted } from './find-printed.ts';

/** The crashes in a file, each as `readCrash` takes it. A file with no wrapping is its own crash. */
export function findCrashes(bytes: Uint8Array): Uint8Array[] {
  const printed = looksLikeText(bytes) ? findPrinted(plainLines(decodeText(bytes))) : [];
  return printed.length > 0 ? printed.map((one) => one.bytes) : [bytes];
}
