// Says what each word of a stack is.
import { hex, type Address } from '../../base/address.ts';
import { memoize } from '../../base/memoize.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { ContextWord } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import { describeAddress } from '../core/describe-address.ts';
import { CrashMemory } from '../model/memory.ts';
import { registerName } from '../variables/frame-registers.ts';
import { memberAt, placesOf, type VariablePlace } from '../variables/places.ts';
import type { StackWord } from './model.ts';
import { describePointee, describeReturnAddress } from './pointees.ts';
import { sharesOf, type Share } from './stack-shares.ts';
import { contextWords, type Stack } from './stack.ts';

/** How many callers are searched for the variable that a saved register holds. */
const MAX_OWNER_DEPTH = 8;

interface Meaning extends Pick<StackWord, 'role' | 'label'> {
  /** What its value is known to be. */
  holds?: NonNullable<ContextWord>['holds'];
}

/** One stack, word by word. Only the frames that are asked about have their variables read. */
export class StackWords {
  readonly shares: Share[];
  private readonly space: CrashMemory;

  constructor(
    private readonly core: Core,
    readonly stack: Stack,
  ) {
    this.shares = sharesOf(core, stack);
    this.space = core.memory;
  }

  /** Counted from the stack pointer. */
  slice(first: number, count: number): StackWord[] {
    const { wordSize } = this.space;
    const start = (this.shares[0]?.start ?? 0) + first * wordSize;
    const end = Math.min(this.shares.at(-1)?.end ?? 0, start + count * wordSize);
    const length = Math.max(0, Math.ceil((end - start) / wordSize));
    return Array.from({ length }, (_, i) => this.wordAt(start + i * wordSize));
  }

  /** The words that hold any of these bytes. */
  within(start: Address, end: Address): StackWord[] {
    const { wordSize } = this.space;
    const lowest = this.shares[0]?.start ?? 0;
    const first = Math.max(0, Math.floor((start - lowest) / wordSize));
    return this.slice(first, Math.ceil((end - lowest) / wordSize) - first);
  }

  private shareIndexAt(address: Address): number {
    const index = lastAtOrBefore(this.shares, address, ({ start }) => start);
    return address < (this.shares[index]?.end ?? 0) ? index : -1;
  }

  private wordAt(address: Address): StackWord {
    const share = this.shareIndexAt(address);
    const value = this.space.word(address);
    const { role, label, holds } = this.meaningOf(this.shares[share]!, address);
    return {
      address: hex(address, 8),
      value: value === undefined ? null : hex(value, 2 * this.space.wordSize),
      share,
      role,
      label,
      pointsAt: value === undefined ? null : this.pointee(value, holds),
    };
  }

  private pointee(value: number, holds: Meaning['holds']): string | null {
    if (holds === 'bits' || holds === 'status') return null;
    if (holds === 'pc') return describeAddress(this.core, value, false);
    if (holds === 'link') return describeReturnAddress(this.core, value);
    const share = this.shares[this.shareIndexAt(value)];
    if (share?.kind !== 'frame') return describePointee(this.core, value);
    const whole = this.places(share.index!).find(
      ({ homes: [home] }) =>
        home && 'address' in home && home.address === value && home.offset === 0,
    );
    const variable = whole?.name ?? this.variablesAt(share, value, 1)[0];
    return `${variable ?? 'the frame'} of ${share.title}`;
  }

  private meaningOf(share: Share, address: Address): Meaning {
    if (share.kind === 'context') return this.contextMeaning(share, address);
    const saved = this.savedRegister(share, address);
    if (saved) return saved;
    const names = this.variablesAt(share, address, this.space.wordSize);
    return names.length > 0
      ? { role: 'variable', label: names.join(', ') }
      : { role: null, label: null };
  }

  private contextMeaning(share: Share, address: Address): Meaning {
    const word = this.contextNames(share)[(address - share.start) / this.space.wordSize];
    if (!word) return { role: null, label: word === null ? 'padding' : null };
    const { name, holds } = word;
    const label = `saved ${name}`;
    if (holds) return { role: holds === 'pc' ? 'return-address' : 'register', label, holds };
    const register = this.core.program?.processor.registerNames.indexOf(name) ?? -1;
    return { role: 'register', label: label + this.ownerOf(register, share.index) };
  }

  private savedRegister({ located, index }: Share, address: Address): Meaning | undefined {
    const processor = this.core.program?.processor;
    if (!processor || !located?.rule) return undefined;
    for (const [register, how] of located.rule.registers) {
      const slot = how.kind === 'saved' ? located.end + how.cfaOffset : Infinity;
      const size = processor.floatRegister(register)?.size ?? this.space.wordSize;
      if (address < slot || address >= slot + size) continue;
      if (register === located.rule.returnRegister)
        return { role: 'return-address', label: 'return address', holds: 'link' };
      // Arm code pushes registers that need no saving to make room, and may keep locals there.
      const isScratch =
        register < processor.registerNames.length && !processor.preserved.includes(register);
      if (isScratch && index !== undefined && this.variablesIn(index, address, size).length > 0)
        return undefined;
      const owner = isScratch || index === undefined ? '' : this.ownerOf(register, index + 1);
      return { role: 'register', label: `saved ${registerName(processor, register)}${owner}` };
    }
    return undefined;
  }

  /** The variable in a register: of this frame, or of a caller if the frames between leave it alone. */
  private ownerOf(register: number, from: number | undefined): string {
    const { frames } = this.stack;
    if (from === undefined || register < 0) return '';
    for (let index = from; index < Math.min(frames.length, from + MAX_OWNER_DEPTH); index++) {
      for (const place of this.places(index)) {
        const home = place.homes.find((one) => 'register' in one && one.register === register);
        if (home) return ` (${memberAt(place, home.offset)} of ${place.function ?? '??'})`;
      }
      const { pc, isCaller } = frames[index]!;
      const rule = isCaller ? this.core.program?.ruleAtCall(pc) : this.core.program?.ruleAtStop(pc);
      if (!rule || rule.registers.has(register)) break;
    }
    return '';
  }

  /** Arguments that are passed on the stack lie in the caller's frame. */
  private variablesAt({ index, kind }: Share, address: Address, size: number): string[] {
    if (index === undefined || kind !== 'frame') return [];
    const own = this.variablesIn(index, address, size);
    if (own.length > 0 || index === 0) return own;
    return this.variablesIn(index - 1, address, size).map((name) => `${name} (passed on)`);
  }

  private variablesIn(index: number, address: Address, size: number): string[] {
    /** By name without a last index, so that a word of an array is named once. */
    const names = new Map<string, string>();
    for (const place of this.places(index)) {
      for (const home of place.homes) {
        if (!('address' in home)) continue;
        const end = Math.min(address + size, home.address + home.size);
        for (let at = Math.max(address, home.address); at < end; at++) {
          const name = memberAt(place, home.offset + at - home.address);
          const key = name.replace(/\[\d+\]$/, '');
          if (!names.has(key)) names.set(key, name);
        }
      }
    }
    return [...names.values()];
  }

  private readonly places = memoize((index: number): VariablePlace[] =>
    placesOf(this.core, this.stack.frames, index),
  );

  private readonly contextNames = memoize((share: Share) =>
    contextWords(this.core, share, share.layout),
  );
}
