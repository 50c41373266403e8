// Zephyr and ESP-IDF print a fault as text, and then print a dump of the same fault. The two become
// one crash, because each holds something that the other lacks.
import { unlessDamaged } from '../../base/error.ts';
import type { PrintedSpan } from '../formats/format.ts';
import { readCrash } from '../formats/list.ts';
import { packParts } from '../formats/parts/container.ts';
import { contradiction } from '../formats/parts/merge.ts';
import type { CapturedCpu } from '../model/crash.ts';

/** Both systems print only a few lines between the two, but other threads may print too. */
const MAX_LINES_BETWEEN = 60;
const TEXT_FORMAT = 'fault-text';
const DUMP_FORMATS = ['zephyr-log', 'esp-idf-base64'];
const MAY_LEAD_TO_DUMP =
  /ZEPHYR FATAL ERROR|r15\/pc|\bos: |Guru Meditation|register dump:|Backtrace: ?0x|ELF file SHA256/;
const IS_OVER = /Halting system|Resetting system|\*\*\* Booting |Rebooting\.\.\.|CPU halted|rst:0x/;

export interface FoundSpan extends PrintedSpan {
  bytes: Uint8Array;
  formatId: string;
}

const cpuOf = ({ bytes }: FoundSpan): CapturedCpu | undefined =>
  unlessDamaged(() => readCrash(bytes).cores[0]!.readCpu(null));

function isSameFault(text: FoundSpan, dump: FoundSpan): boolean {
  const [printed, dumped] = [cpuOf(text), cpuOf(dump)];
  return printed !== undefined && dumped !== undefined && !contradiction(dumped, printed);
}

/** `found` is in order. Text whose dump may still follow has not ended. */
export function joinTextAndDumps(found: FoundSpan[], lines: string[]): FoundSpan[] {
  const joined: FoundSpan[] = [];
  for (let index = 0; index < found.length; index++) {
    const [text, next] = [found[index]!, found[index + 1]];
    const end = next?.first ?? lines.length;
    const has = (pattern: RegExp): boolean =>
      lines.slice(text.first, end).some((line) => pattern.test(line));
    const isOpen =
      text.formatId === TEXT_FORMAT && end - text.last <= MAX_LINES_BETWEEN && !has(IS_OVER);
    const isDump = next !== undefined && DUMP_FORMATS.includes(next.formatId);
    if (isOpen && isDump && isSameFault(text, next)) {
      const bytes = packParts([
        { kind: 'crash', bytes: next.bytes },
        { kind: 'registers', bytes: text.bytes },
      ]);
      joined.push({ ...next, first: text.first, bytes });
      index++;
    } else {
      const mayGrow = isOpen && (isDump ? !next.hasEnded : !next && has(MAY_LEAD_TO_DUMP));
      joined.push(mayGrow ? { ...text, hasEnded: false } : text);
    }
  }
  return joined;
}
