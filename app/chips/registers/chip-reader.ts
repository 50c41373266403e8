import { SnoutError } from '../../base/error.ts';
import type { ChipLink, PageState, PreparedRead, RegisterReading } from './chip-link.ts';
import { dumped, DUMP_FORMAT, type RegisterDump, type Omission } from './dump.ts';
import type { RegisterEntry } from './register-index.ts';

export interface PollResult {
  readings: RegisterReading[];
  omitted: { register: string; reason: Omission }[];
}

/** A list of names, worked out once for all the times that it is polled. */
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
        poll.readings.push(...this.link.absorb(block, await this.link.send(block.request)));
      else
        for (const { entry } of block.parts)
          poll.omitted.push({ register: entry.path, reason: 'other-page' });
    }
    return poll;
  }

  async dump(
    names: readonly string[],
    source: string,
    signal?: AbortSignal,
  ): Promise<RegisterDump> {
    const { link } = this;
    const time = new Date().toISOString();
    const entries = link.index.select(names);
    const outcomes = new Map<string, bigint | Omission>();
    const blocks = link.prepare(entries.filter(({ hazard }) => !hazard));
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
        for (const { register, value } of link.absorb(block, await link.send(block.request)))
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
      dumped(entry, entry.hazard ?? outcomes.get(entry.path)!),
    );
    return { format: DUMP_FORMAT, map: link.index.map.name, source, time, registers };
  }

  /** Whatever its side effect. */
  async read(entry: RegisterEntry, pages: PageState): Promise<RegisterReading> {
    const { page } = entry.register;
    if (page === undefined || (await this.reachPage(page, pages))) return this.link.read(entry);
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${entry.path} is on page ${page}, and selecting that is a write. Allow page selects first.`,
    );
  }

  private select(names: readonly string[]): Selection {
    const last = this.selection;
    if (last?.names.length === names.length && names.every((name, i) => name === last.names[i]))
      return last;
    const entries = names.length > 0 ? this.link.index.select(names) : [];
    return (this.selection = {
      names: [...names],
      blocks: this.link.prepare(entries.filter(({ hazard }) => !hazard)),
      omitted: entries.flatMap(({ path, hazard }) =>
        hazard ? { register: path, reason: hazard } : [],
      ),
    });
  }

  /** False if that would take a write which is not allowed. */
  private async reachPage(page: number, pages: PageState): Promise<boolean> {
    await this.link.findPage(pages);
    if (pages.page === page) return true;
    if (!this.maySelectPages()) return false;
    await this.link.selectPage(page, pages);
    return true;
  }
}
