import { SnoutError } from '../../base/error.ts';
import {
  rangeOf,
  type ChipLink,
  type PageState,
  type PreparedRead,
  type RegisterReading,
} from './chip-link.ts';
import { dumped, DUMP_FORMAT, type RegisterDump, type Omission } from '../registers/dump.ts';
import type { RegisterEntry } from '../registers/register-index.ts';

export interface PollResult {
  readings: RegisterReading[];
  omitted: { register: string; reason: Omission }[];
}

/** The reads for a list of names. They are kept, since a poll asks for the same list many times. */
interface Selection {
  names: readonly string[];
  blocks: PreparedRead[];
  omitted: PollResult['omitted'];
}

/** Reads a chip's registers, each on its page. `ChipSession` keeps calls from overlapping. */
export class ChipReader {
  private selection: Selection | undefined;

  constructor(
    private readonly link: ChipLink,
    private readonly maySelectPages: () => boolean,
  ) {}

  async poll(names: readonly string[]): Promise<PollResult> {
    const { blocks, omitted } = this.select(names);
    const poll: PollResult = { readings: [], omitted: [...omitted] };
    const pages: PageState = {};
    for (const block of blocks) {
      if (block.page === undefined || (await this.reachPage(block.page, pages)))
        poll.readings.push(...this.link.readingsOf(block, await block.send()));
      else
        for (const { entry } of block.parts)
          poll.omitted.push({ register: entry.path, reason: 'other-page' });
    }
    return poll;
  }

  async dump(names: readonly string[], signal?: AbortSignal): Promise<RegisterDump> {
    const { link } = this;
    const { name: source, isCaptured } = link.port;
    const time = isCaptured ? null : new Date().toISOString();
    const entries = names.length > 0 ? link.index.select(names) : this.wholeChip();
    const outcomes = new Map<string, bigint | Omission>();
    const blocks = link.prepare(entries.filter((entry) => !this.omission(entry)));
    const pages: PageState = {};
    if (blocks.some(({ page }) => page !== undefined)) await link.findPage(pages);
    const firstPage = pages.page;
    let hasAnswered = false;
    for (const block of blocks) {
      if (signal?.aborted) break;
      const isReached = block.page === undefined || (await this.reachPage(block.page, pages));
      for (const { entry } of block.parts)
        outcomes.set(entry.path, isReached ? 'failed' : 'other-page');
      if (!isReached) continue;
      try {
        for (const { register, value } of link.readingsOf(block, await block.send()))
          outcomes.set(register, BigInt(value));
        hasAnswered = true;
      } catch (error) {
        // A chip that is there may still refuse one address.
        if (!hasAnswered || !(error instanceof SnoutError) || error.status !== 'UNAVAILABLE')
          throw error;
      }
    }
    if (firstPage !== undefined) await this.reachPage(firstPage, pages);
    if (signal?.aborted) throw new SnoutError('CANCELLED', 'The reading was cancelled.');
    const registers = entries.map((entry) =>
      dumped(entry, outcomes.get(entry.path) ?? this.omission(entry)!),
    );
    return { format: DUMP_FORMAT, map: link.index.map.name, source, time, registers };
  }

  /** Reads the register even if that has a side effect. */
  async read(entry: RegisterEntry, pages: PageState): Promise<RegisterReading> {
    const { page } = entry.register;
    if (page === undefined || (await this.reachPage(page, pages))) return this.link.read(entry);
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${entry.path} is on page ${page}, and selecting that is a write. Allow page selects first.`,
    );
  }

  /** Why a poll or a dump leaves a register out. Reading captured memory has no side effects. */
  private omission(entry: RegisterEntry): Omission | null {
    const { isCaptured } = this.link.port;
    if (!isCaptured || entry.hazard === 'write-only') return entry.hazard;
    return isCaptured(rangeOf(entry)) ? null : 'not-captured';
  }

  /** A crash captures few peripherals, so those of which it has nothing are not listed. */
  private wholeChip(): RegisterEntry[] {
    const { index, port } = this.link;
    const { isCaptured } = port;
    if (!isCaptured) return index.entries;
    const captured = index.entries.filter((entry) => isCaptured(rangeOf(entry)));
    const peripherals = new Set(captured.map(({ peripheral }) => peripheral));
    return index.entries.filter(({ peripheral }) => peripherals.has(peripheral));
  }

  private select(names: readonly string[]): Selection {
    const last = this.selection;
    if (last?.names.length === names.length && names.every((name, i) => name === last.names[i]))
      return last;
    const entries = names.length > 0 ? this.link.index.select(names) : [];
    return (this.selection = {
      names: [...names],
      blocks: this.link.prepare(entries.filter((entry) => !this.omission(entry))),
      omitted: entries.flatMap((entry) => {
        const reason = this.omission(entry);
        return reason ? { register: entry.path, reason } : [];
      }),
    });
  }

  /** Makes `page` the current page. Returns false if that needs a write that is not allowed. */
  private async reachPage(page: number, pages: PageState): Promise<boolean> {
    await this.link.findPage(pages);
    if (pages.page === page) return true;
    if (!this.maySelectPages()) return false;
    await this.link.selectPage(page, pages);
    return true;
  }
}
