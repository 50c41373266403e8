import { toFailure } from '../../../app/base/error.ts';
import type { RequestOf } from '../../../app/contract/index.ts';
import { withField } from '../../../app/registers/decode.ts';
import { toBits, type Field, type Register } from '../../../app/registers/model.ts';
import { parseFieldValue, parseRegisterValue } from '../../../app/registers/parse-value.ts';
import {
  allowsWrite,
  maskOf,
  ones,
  unreadableMask,
  writeActionOf,
} from '../../../app/registers/rules.ts';
import { chip } from './chip.svelte.ts';

/** The value of a register as the user is changing it, over what is known of it. */
export class Draft {
  /** The bits that are edited. */
  mask = $state(0n);
  /** Why what was last typed was refused. */
  error = $state<string>();
  private bits = $state(0n);
  private isWhole = $state(false);

  constructor(
    private readonly path: string,
    readonly register: Register,
  ) {}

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

  get edit(): RequestOf<'registers.plan'>['edit'] {
    const bits = toBits(this.bits & this.mask);
    return this.isWhole ? { value: bits } : { mask: toBits(this.mask), bits };
  }

  /** With no bus, any bit can be tried. */
  canEdit(field: Field | undefined): boolean {
    return !chip.connection || (field !== undefined && allowsWrite(field.access));
  }

  /** What makes a flag act, where writing it does something other than store. */
  triggerOf(field: Field | undefined): { verb: string; bit: bigint } | undefined {
    const [, bit, verb] = /^(one|zero)To(\w+)$/.exec(writeActionOf(this.register, field)) ?? [];
    return verb && chip.connection ? { verb, bit: bit === 'one' ? 1n : 0n } : undefined;
  }

  toggle(bit: number, field: Field | undefined): void {
    const mask = 1n << BigInt(bit);
    const trigger = this.triggerOf(field);
    if (this.isWhole) this.bits ^= mask;
    else if (this.mask & mask && (trigger || this.base.known & mask)) this.mask &= ~mask;
    else this.set({ lsb: bit, width: 1 }, trigger?.bit ?? (this.value & mask ? 0n : 1n));
  }

  set(range: Pick<Field, 'lsb' | 'width'>, raw: bigint): void {
    this.bits = withField(this.bits, range as Field, raw);
    this.mask |= maskOf(range) & ones(this.register.size);
    this.error = undefined;
  }

  /** Without a field, it is the whole register, which is then sent as typed. */
  type(text: string, field?: Field): void {
    try {
      if (field) return this.set(field, parseFieldValue(field, text));
      this.set({ lsb: 0, width: this.register.size }, parseRegisterValue(this.register, text));
      this.isWhole = true;
    } catch (error) {
      this.error = toFailure(error).message;
    }
  }

  clear(): void {
    [this.mask, this.isWhole, this.error] = [0n, false, undefined];
  }
}
