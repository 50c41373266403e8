import { toFailure } from '../../../../app/base/error.ts';
import type { RequestOf } from '../../../../app/contract/index.ts';
import { withField } from '../../../../app/chips/registers/decode.ts';
import { toBits, type BitField, type Register } from '../../../../app/chips/registers/model.ts';
import {
  parseFieldValue,
  parseRegisterValue,
} from '../../../../app/chips/registers/parse-value.ts';
import {
  allowsWrite,
  maskOf,
  ones,
  unreadableMask,
  writeActionOf,
} from '../../../../app/chips/registers/rules.ts';
import { chip } from './chip.svelte.ts';

/** The user's unsent edit of a register, on top of its last known value. */
export class RegisterEdit {
  /** The bits that are edited. */
  mask = $state(0n);
  /** Text that is not a valid value. It stays in its box, and blocks writing until it is fixed. */
  private refusals = $state.raw<{ field: BitField | undefined; text: string; message: string }[]>(
    [],
  );
  private bits = $state(0n);
  private isWhole = $state(false);

  constructor(
    private readonly path: string,
    readonly register: Register,
  ) {}

  get error(): string | undefined {
    return this.refusals.at(-1)?.message;
  }

  /** Without a field, that of the whole register. */
  refusedText(field?: BitField): string | undefined {
    return this.refusals.find((one) => one.field === field)?.text;
  }

  /** With no bus and no dump, decoding begins from the reset value. */
  get base(): { value: bigint; known: bigint } {
    const { size, resetValue, resetMask } = this.register;
    const read = chip.values.get(this.path);
    if (read)
      return { value: BigInt(read.value), known: ones(size) & ~unreadableMask(this.register) };
    if (chip.connection || chip.dumpName || resetValue === null) return { value: 0n, known: 0n };
    return { value: BigInt(resetValue), known: ones(size) & BigInt(resetMask ?? -1) };
  }

  get value(): bigint {
    return (this.base.value & ~this.mask) | (this.bits & this.mask);
  }

  get known(): bigint {
    return this.base.known | this.mask;
  }

  /** The bits to show as edited. A whole value names them all, so it shows those that it changes. */
  get marked(): bigint {
    if (!chip.connection) return 0n;
    return this.isWhole ? (this.value ^ this.base.value) & this.base.known : this.mask;
  }

  get request(): RequestOf<'registers.plan'>['edit'] {
    const bits = toBits(this.bits & this.mask);
    return this.isWhole ? { value: bits } : { mask: toBits(this.mask), bits };
  }

  /** With no bus, any bit can be tried. */
  canEdit(field: BitField | undefined): boolean {
    return !chip.connection || (field !== undefined && allowsWrite(field.access));
  }

  /** The value that triggers a flag, such as 1 for write-1-to-clear. */
  triggerOf(field: BitField | undefined): { verb: string; bit: bigint } | undefined {
    const [, bit, verb] = /^(one|zero)To(\w+)$/.exec(writeActionOf(this.register, field)) ?? [];
    return verb && chip.connection ? { verb, bit: bit === 'one' ? 1n : 0n } : undefined;
  }

  toggle(bit: number, field: BitField | undefined): void {
    const mask = 1n << BigInt(bit);
    const trigger = this.triggerOf(field);
    if (this.isWhole) this.set({ lsb: bit, width: 1 }, this.bits & mask ? 0n : 1n);
    else if (this.mask & mask && (trigger || this.base.known & mask)) this.mask &= ~mask;
    else this.set({ lsb: bit, width: 1 }, trigger?.bit ?? (this.value & mask ? 0n : 1n));
  }

  set(range: Pick<BitField, 'lsb' | 'width'>, raw: bigint): void {
    this.bits = withField(this.bits, range as BitField, raw);
    this.mask |= maskOf(range) & ones(this.register.size);
    this.refusals = this.refusals.filter(({ field }) => field && !(maskOf(field) & maskOf(range)));
  }

  /** Without a field, it is the whole register, which is then sent as typed. */
  type(text: string, field?: BitField): void {
    try {
      if (field) return this.set(field, parseFieldValue(field, text));
      this.set({ lsb: 0, width: this.register.size }, parseRegisterValue(this.register, text));
      this.isWhole = true;
    } catch (error) {
      // The whole value is read at each keystroke, and 0x12G must not leave 0x12 behind.
      if (!field) this.clear();
      const others = this.refusals.filter((one) => one.field !== field);
      this.refusals = [...others, { field, text, message: toFailure(error).message }];
    }
  }

  clear(): void {
    [this.mask, this.isWhole, this.refusals] = [0n, false, []];
  }
}
