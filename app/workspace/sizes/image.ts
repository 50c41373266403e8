// The raw image of `objcopy -Obinary`: what is stored on the target, placed by load address.
import { hex, type Address } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { plural } from '../../base/text.ts';
import type { Build, BuildSection } from './build.ts';
import { partition } from './partition.ts';

export const MAX_IMAGE_BYTES = 2 ** 32;
/** A gap this large is more likely a second memory than a part of the first. */
const SUSPECT_GAP_BYTES = 16 << 20;
const FILL_CHUNK_BYTES = 4 << 20;

export interface ImageOptions {
  /** Section names, in which `*` and `?` are wildcards. */
  only?: string[];
  remove?: string[];
  gapFill?: number;
  padTo?: Address;
}

export class Image {
  /** Null if nothing is stored. */
  readonly start: Address | null;
  readonly size: number;
  /** In order of load address. */
  readonly sections: BuildSection[];
  readonly warnings: string[] = [];

  constructor(
    private readonly build: Build,
    private readonly options: ImageOptions = {},
  ) {
    const { only = [], remove = [], padTo = -Infinity } = options;
    const [kept, removed] = [this.matching(only), this.matching(remove)];
    this.sections = build.sections
      .filter((section) => section.isStored && section.size > 0 && !removed.has(section))
      .filter((section) => only.length === 0 || kept.has(section))
      .sort((a, b) => a.loadAddress - b.loadAddress);
    this.start = this.sections[0]?.loadAddress ?? null;
    const end = this.sections.reduce((last, section) => Math.max(last, endOf(section)), padTo);
    this.size = this.start === null ? 0 : end - this.start;
    this.inspect();
  }

  /** The bytes, a part at a time. Any error is thrown before the first part. */
  chunks(): Iterable<Uint8Array> {
    if (this.size > MAX_IMAGE_BYTES) {
      const message = 'The image would be larger than the limit of 4 GiB.';
      throw new SnoutError('RESOURCE_EXHAUSTED', [message, ...this.warnings].join(' '));
    }
    const parts = this.sections.map((section) => ({
      start: section.loadAddress,
      end: endOf(section),
      // objcopy writes in the order of the section table, so where two sections overlap, the later
      // one wins.
      rank: section.index,
      bytes: this.build.elf.data(section),
    }));
    const start = this.start ?? 0;
    const runs = partition(start, start + this.size, parts, (a, b) => b.rank - a.rank);
    const fill = new Uint8Array(Math.min(this.size, FILL_CHUNK_BYTES));
    fill.fill(this.options.gapFill ?? 0);
    return (function* () {
      for (const { start, end, owner } of runs) {
        if (owner) yield owner.bytes.subarray(start - owner.start, end - owner.start);
        else for (let at = start; at < end; at += fill.length) yield fill.subarray(0, end - at);
      }
    })();
  }

  private matching(patterns: string[]): Set<BuildSection> {
    return new Set(
      patterns.flatMap((pattern) => {
        const escaped = pattern.replace(/[.+^${}()|[\]\\]/g, '\\$&');
        const test = new RegExp(`^${escaped.replace(/\*+/g, '.*').replaceAll('?', '.')}$`);
        const found = this.build.sections.filter(({ name }) => test.test(name));
        if (found.length === 0) this.warnings.push(`No section is called ${pattern}.`);
        return found;
      }),
    );
  }

  private inspect(): void {
    let [last] = this.sections;
    if (!last)
      return void this.warnings.push('No section has bytes to load, so the image is empty.');
    if (this.build.isObject)
      return void this.warnings.push(
        'This is an object file, whose sections all begin at 0. Link it to get an image that runs.',
      );
    let hasOverlap = false;
    for (const section of this.sections.slice(1)) {
      const gap = section.loadAddress - endOf(last);
      const pair = `${last.name} at ${hex(last.loadAddress)} and ${section.name} at ${hex(section.loadAddress)}`;
      if (gap >= SUSPECT_GAP_BYTES) {
        this.warnings.push(
          `The image has ${plural(gap, 'byte')} of filling between ${pair}. If they are in different memories, leave one out, or store it with AT> or mark it NOLOAD in the linker script.`,
        );
      } else if (gap < 0 && !hasOverlap) {
        hasOverlap = true;
        this.warnings.push(`${pair} overlap, so the image holds only a part of one.`);
      }
      if (endOf(section) > endOf(last)) last = section;
    }
  }
}

const endOf = ({ loadAddress, size }: BuildSection): Address => loadAddress + size;
