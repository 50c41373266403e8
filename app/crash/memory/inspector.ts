// Answers the questions that the window and the command line ask of one core's memory.
import { hex, type Address } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { memoize } from '../../base/memoize.ts';
import { contains } from '../../firmware/call-frames/code-analysis.ts';
import { isLoaded } from '../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import type { Core } from '../core/core.ts';
import { describeAddress } from '../core/describe-address.ts';
import { CrashMemory } from '../model/memory.ts';
import type {
  AddressReport,
  AreaReport,
  MemorySpan,
  MemoryWindow,
  StackReport,
  StackSummary,
  StackWord,
} from './model.ts';
import { describePointee } from './pointees.ts';
import { describeStack, summariseStack } from './stack-report.ts';
import { StackWords } from './stack-words.ts';
import { MAX_STACK_BYTES, stacksOf, type Stack } from './stack.ts';

const TONES = { 'return-address': 'warning', register: 'accent', variable: 'success' } as const;

/** A hex view has little room beside its rows. */
const shortLabel = (label: string): string => label.replace(/^saved | \(.*| address$/g, '');

export class MemoryInspector {
  private readonly space: CrashMemory;
  private readonly all: Stack[];

  constructor(private readonly core: Core) {
    this.space = core.memory;
    this.all = stacksOf(core);
  }

  areas(): AreaReport[] {
    return this.space.areas().map(({ kind, name, start, end }) => ({
      kind,
      name,
      address: hex(start, 8),
      size: end - start,
    }));
  }

  stacks(): StackSummary[] {
    return this.all.map(summariseStack);
  }

  stack(thread: number | null): StackReport {
    const { stack, shares } = this.wordsOf(thread);
    return describeStack(this.core, stack, shares);
  }

  words(thread: number | null, first: number, count: number): StackWord[] {
    return this.wordsOf(thread).slice(first, count);
  }

  /** All the words of a stack that the snapshot holds. */
  capturedWords(thread: number | null): StackWord[] {
    const words = this.wordsOf(thread);
    const range = { start: words.shares[0]?.start ?? 0, end: words.shares.at(-1)?.end ?? 0 };
    return this.space
      .runsIn(range)
      .flatMap(({ address, bytes }) => words.within(address, address + bytes.length))
      .filter(
        (word, index, all) => word.value !== null && word.address !== all[index - 1]?.address,
      );
  }

  window(address: Address, length: number): MemoryWindow {
    const range = { start: address, end: address + length };
    const fromElf = this.space
      .runsIn(range)
      .filter(({ isCaptured }) => !isCaptured)
      .map(({ address: start, bytes }): MemorySpan => ({
        start,
        end: start + bytes.length,
        tone: 'muted',
      }));
    const spans = [...fromElf, ...this.symbolSpans(range), ...this.stackSpans(range)];
    return { address, bytes: this.space.bytesIn(range), spans };
  }

  describe(address: Address): AddressReport {
    const { core, space } = this;
    const run = space.run(address, 1);
    const area = space.areas().findIndex((one) => contains(one, address));
    const word = space.word(address);
    const [onStack] = this.wordsIn({ start: address, end: address + 1 });
    const section = core.images
      ?.at(address)
      .elf.sections.find(
        (one) => isLoaded(one) && address >= one.address && address < one.address + one.size,
      );
    const isWhole = onStack?.word.address === hex(address, 8);
    return {
      address: hex(address, 8),
      source: run ? (run.isCaptured ? 'captured' : 'elf') : null,
      name: onStack
        ? [onStack.title, onStack.word.label].filter(Boolean).join(': ')
        : (describeAddress(core, address, false) ?? section?.name ?? null),
      area: area < 0 ? null : area,
      stack: onStack ? { thread: onStack.thread } : null,
      word: word === undefined ? null : hex(word, 2 * space.wordSize),
      pointsAt: isWhole
        ? onStack.word.pointsAt
        : word === undefined
          ? null
          : describePointee(core, word),
    };
  }

  private readonly wordsOf = memoize((thread: number | null): StackWords => {
    const stack = this.all.find((one) => one.thread === thread);
    if (!stack) throw new SnoutError('NOT_FOUND', 'The crash has no such stack.');
    return new StackWords(this.core, stack);
  });

  private wordsIn({
    start,
    end,
  }: AddressRange): { thread: number | null; title: string; word: StackWord }[] {
    // The crashed code's stack pointer may be garbage, which leaves only its stack's start to go by.
    const mayHold = (stack: Stack): boolean =>
      stack.start === undefined
        ? Math.abs(start - (stack.pointer ?? Infinity)) <= MAX_STACK_BYTES
        : start < stack.start && (stack.isFaulting || end > (stack.pointer ?? Infinity));
    return this.all.filter(mayHold).flatMap(({ thread }) => {
      const words = this.wordsOf(thread);
      return words
        .within(start, end)
        .map((word) => ({ thread, title: words.shares[word.share]!.title, word }));
    });
  }

  private stackSpans(range: AddressRange): MemorySpan[] {
    return this.wordsIn(range).flatMap(({ word: { address, role, label } }) => {
      const start = Number(address);
      const end = start + this.space.wordSize;
      return role && label
        ? [
            {
              start,
              end,
              tone: TONES[role],
              label: role === 'variable' ? label : shortLabel(label),
            },
          ]
        : [];
    });
  }

  private symbolSpans({ start, end }: AddressRange): MemorySpan[] {
    const { images } = this.core;
    const spans: MemorySpan[] = [];
    for (let at = start; images && at < end;) {
      const symbolizer = images.at(at).symbolizer();
      const symbol = symbolizer.symbols.objectAt(at) ?? symbolizer.symbols.functionAt(at);
      const next = Math.max(at + 1, symbol ? symbol.address + symbol.size : 0);
      if (symbol)
        spans.push({
          start: symbol.address,
          end: next,
          label: symbolizer.displayName(symbol.name),
        });
      at = next;
    }
    return spans;
  }
}
