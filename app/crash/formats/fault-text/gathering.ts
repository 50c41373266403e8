// The lines of what may be one fault, as they come. It decides whether a line belongs, whether it
// must be of a later fault, and whether all of them together are enough for a crash.
import type { ReadLine } from './line-reader.ts';
import type { Pair } from './pairs.ts';
import { isFaultStatus, isPc, RANK } from './register-names.ts';
import { countsFor, isDebugger, type Printer } from './remark.ts';

/** Without a banner or a status register, this many registers are needed beside the pc. */
const ENOUGH_OTHERS = 5;

const isWide = ({ digits, radix }: Pair): boolean => digits.length >= (radix === 16 ? 3 : 6);
/** Unlike `ip`, `ps` or `t1`, these are seldom anything but registers. */
const isUsual = ({ name }: Pair): boolean => /^(?:lr|ra|sp|x?psr|r0|r14|x1|a0)$/.test(name);

/** A handler may print its own lr, which is EXC_RETURN, as well as that of the code. */
const keyOf = ({ name, rank, digits }: Pair): string =>
  `${name} ${rank} ${/^(?:lr|r14)$/.test(name) && /^f{6}/i.test(digits)}`;

const shapeOf = (pairs: Pair[]): string => `${pairs[0]?.prefix} ${pairs.map(keyOf).join()}`;

export class Gathering {
  /** The last line that surely belongs. A banner after it may be the next fault's. */
  last = -1;
  private readonly values = new Map<string, Pair>();
  private firstPairs: Pair[] = [];
  private printer: Printer | undefined;
  private banner: ReadLine['banner'];
  private isStated = false;
  private hasTrace = false;
  private isInStack = false;
  private isCorrected = false;
  private isInLaterSection = false;

  constructor(readonly first: number) {}

  get isEmpty(): boolean {
    return this.values.size === 0 && !this.hasTrace;
  }

  private has(test: (pair: Pair) => boolean): boolean {
    for (const pair of this.values.values()) if (test(pair)) return true;
    return false;
  }

  /** Whether the line must be of a later fault. */
  isBefore({ remark, pairs, correction, banner }: ReadLine, isAfterBanner: boolean): boolean {
    if (this.isCorrected) return typeof correction !== 'object';
    if (correction) return false;
    const opens = remark?.role === 'opens';
    const isAnnounced = this.printer !== undefined || this.banner === 'sure';
    const hasStatus = this.has(({ name }) => isFaultStatus(name));
    const isStray = !isAnnounced && !hasStatus && !this.isInStack && !this.isCrash();
    // A tag such as `E/fault:` is on each of a handler's lines, and announces nothing.
    const isTagged = this.has(({ prefix }) => prefix === pairs[0]?.prefix);
    const mayOpen = banner !== undefined && !isTagged && !this.has(isUsual);
    if (isStray && (opens || banner === 'sure' || mayOpen)) return true;
    if (opens)
      return this.hasTrace || this.has((pair) => isUsual(pair) || (isPc(pair.name) && !hasStatus));
    if (isDebugger(remark?.printer) && this.printer && !isDebugger(this.printer)) return true;
    if (remark?.printer === 'ESP-IDF' && remark.trace) return this.hasTrace;
    return !this.isInLaterSection && this.isRepeated(pairs, isAfterBanner);
  }

  private isRepeated(pairs: Pair[], isAfterBanner: boolean): boolean {
    const changed = pairs.filter((pair) => {
      const earlier = this.values.get(keyOf(pair));
      if (!earlier || parseInt(earlier.digits, 16) === parseInt(pair.digits, 16)) return false;
      // Another task's line has another prefix.
      const alike = [...this.values.values()].filter(({ prefix }) => prefix === pair.prefix);
      return isAfterBanner || (alike.includes(earlier) && alike.length * 3 >= this.values.size);
    });
    if (changed.some(({ name }) => isPc(name) || (isAfterBanner && /^(?:r0|ra)$/.test(name))))
      return true;
    if (pairs.length === 0 || shapeOf(pairs) !== shapeOf(this.firstPairs)) return false;
    // A list may well give again the pc that its first line gave.
    const isOnlyPc = pairs.length === 1 && isPc(pairs[0]!.name);
    return isAfterBanner || changed.length > 0 || (!isOnlyPc && this.has(({ name }) => isPc(name)));
  }

  /** Whether the line belongs. */
  take(line: ReadLine, index: number): boolean {
    const { pairs, row, correction } = line;
    const remark = line.remark && countsFor(line.remark, this.printer) ? line.remark : undefined;
    const wasCrash = pairs.length > 0 && this.isCrash();
    const isNews = (pair: Pair): boolean =>
      !wasCrash ||
      this.isInLaterSection ||
      (pair.rank > RANK.prefixed && isWide(pair)) ||
      this.has(({ prefix }) => prefix === pair.prefix);
    this.isInStack ||= line.stackHeading !== undefined;
    const belongs =
      pairs.some(isNews) ||
      (row !== undefined && (this.isInStack || (row.label !== undefined && !this.isEmpty))) ||
      (row !== undefined && row.bytes.length > 4 && !this.isEmpty && row.prefix === '') ||
      remark !== undefined ||
      correction !== undefined;

    if ((this.isEmpty || belongs) && this.banner !== 'sure')
      this.banner = line.banner ?? this.banner;
    if (!belongs) return false;
    this.last = index;
    this.printer ??= remark?.printer;
    if (remark?.section !== undefined && !this.isEmpty) {
      this.isInLaterSection = true;
      this.hasTrace = false;
    }
    if (this.firstPairs.length === 0) this.firstPairs = pairs;
    for (const pair of pairs) if (!this.values.has(keyOf(pair))) this.values.set(keyOf(pair), pair);
    this.isStated ||= remark?.isSure ?? false;
    this.hasTrace ||= (remark?.trace?.length ?? 0) > 0;
    this.isCorrected ||= correction !== undefined;
    return true;
  }

  isCrash(): boolean {
    if (this.isCorrected || (this.isStated && (this.hasTrace || this.isInLaterSection)))
      return true;
    // These are the registers of a 64-bit Arm core, such as Android and Linux print.
    if (this.has(({ name }) => name === 'x20') && this.has(({ name }) => name === 'lr'))
      return false;
    const isSure = this.isStated || this.banner === 'sure';
    const count = this.values.size;
    if (!this.has(({ name }) => isPc(name)))
      return isSure && this.has((one) => isFaultStatus(one.name) && /[^0]/.test(one.digits));
    if (isSure) return count > 2 || this.has((pair) => isPc(pair.name) && isWide(pair));
    if (!this.has(isWide)) return false;
    if (this.has(({ name }) => isFaultStatus(name))) return true;
    // OpenOCD prints three registers at every halt and reset.
    if (isDebugger(this.printer) && this.printer !== 'OpenOCD') return count > 2;
    return this.has(isUsual) && (this.banner !== undefined || count > ENOUGH_OTHERS);
  }
}
