// Finds and names what instructions refer to.
import { hex, type Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import type { Symbolizer } from '../symbols/symbolizer.ts';
import { codeAddress, RISCV_GP } from '../processors/architecture.ts';
import type { ReadHalfword } from '../processors/instruction.ts';
import { decodeMemoryOperand, literalAddress } from '../processors/memory-operand.ts';
import { decodeRiscv } from '../processors/riscv.ts';
import type { InstructionSet } from './decoder.ts';
import type { Line } from './line.ts';

/** Where flash begins at 0, small integers would all pass for pointers into it. */
const SMALLEST_POINTER = 0x100;

const ARM_BRANCH = /^(b|bl|blx|cbn?z)(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(\.w)?$/;
const LAST_NUMBER = /#?-?(0x)?[\da-f]+$/;

/** `name` or `name+0x1c`, for an address in a function or an object. */
function nameAddress(symbolizer: Symbolizer, address: Address): string | null {
  const symbol = symbolizer.symbols.objectAt(address) ?? symbolizer.symbols.functionAt(address);
  if (!symbol) return null;
  const offset = address - symbol.address;
  return symbolizer.displayName(symbol.name) + (offset === 0 ? '' : `+${hex(offset)}`);
}

/** Fills in the targets of one run of lines, in order: an address may take two instructions to build. */
export class TargetFinder {
  /** The upper parts of addresses, by register. */
  private readonly uppers = new Map<number | string, number>();

  constructor(
    private readonly elf: ElfFile,
    private readonly symbolizer: Symbolizer,
    private readonly read: ReadHalfword,
    private readonly globalPointer: Address | undefined,
  ) {}

  visit(set: InstructionSet, line: Line): void {
    if (line.label !== null) this.uppers.clear();
    if (set === 'thumb' || set === 'a32') this.visitArm(set, line);
    else this.visitRiscv(line);
  }

  /** For a word that may be an address, or just a number. */
  suggest(line: Line, value: number): void {
    const isFunction =
      this.symbolizer.symbols.functionAt(codeAddress(value))?.address === value - 1;
    const address = isFunction ? value - 1 : value;
    const name = value < SMALLEST_POINTER ? null : nameAddress(this.symbolizer, address);
    const isInside = name?.includes('+0x') && this.symbolizer.symbols.functionAt(address);
    if (name !== null && !isInside) [line.target, line.note] = [address, name];
  }

  private pointAt(line: Line, target: Address): void {
    [line.target, line.note] = [target, nameAddress(this.symbolizer, target)];
  }

  private branchTo(line: Line, target: Address): void {
    line.operands = line.operands.replace(LAST_NUMBER, hex(target));
    this.pointAt(line, target);
  }

  private visitArm(set: InstructionSet, line: Line): void {
    const { address, mnemonic, operands } = line;
    const [, register = '', sign, digits] = /^(?:(\w+), )?#(-?)(\w+)$/.exec(operands) ?? [];
    const immediate = digits === undefined ? undefined : Number(digits) * (sign ? -1 : 1);
    if (immediate !== undefined) {
      if (ARM_BRANCH.test(mnemonic)) return this.branchTo(line, immediate >>> 0);
      if (mnemonic.startsWith('adr'))
        return this.pointAt(line, address + 4 - (address % 4) + immediate);
      if (mnemonic.startsWith('movw')) this.uppers.set(register, immediate);
      const low = mnemonic.startsWith('movt') ? this.uppers.get(register) : undefined;
      if (low !== undefined) this.loads(line, immediate * 0x10000 + low);
      return;
    }
    const access = set === 'thumb' ? decodeMemoryOperand('arm', this.read, address, 4) : undefined;
    const place = access && literalAddress(access, address);
    if (place === undefined) return;
    const value = access!.size === 4 ? this.wordAt(place) : undefined;
    if (value !== undefined) this.loads(line, value);
    line.target ??= place;
    line.note ??= hex(place);
  }

  private loads(line: Line, value: number): void {
    this.suggest(line, value);
    line.note = `= ${hex(value)}${line.note === null ? '' : ` ${line.note}`}`;
  }

  private wordAt(address: Address): number | undefined {
    const section = this.elf.loadedSectionAt(address);
    return (
      section &&
      unlessDamaged(() =>
        this.elf
          .reader(section)
          .at(address - section.address)
          .u32(),
      )
    );
  }

  private visitRiscv(line: Line): void {
    const { address, mnemonic } = line;
    const { wordSize } = this.elf;
    const wrap = (value: number): number => (wordSize === 4 ? value >>> 0 : value);
    const instruction = decodeRiscv(this.read, address, wordSize);
    if (!instruction) return;
    const { target, effects, flow } = instruction;
    if (target !== undefined) {
      if (mnemonic === 'jalr' || mnemonic === 'jr') this.pointAt(line, wrap(target));
      else this.branchTo(line, wrap(target));
    }
    const [effect] = effects;
    const sum = effect?.op === 'add' && !mnemonic.endsWith('mv') ? effect : undefined;
    const access = decodeMemoryOperand('riscv', this.read, address, wordSize);
    const base = access?.base ?? sum?.from ?? -1;
    const upper = base === RISCV_GP ? this.globalPointer : this.uppers.get(base);
    if (upper !== undefined) {
      const built = wrap(upper + (access?.offset ?? sum!.amount));
      if (access) this.pointAt(line, built);
      else this.suggest(line, built);
      line.note ??= hex(built);
    }

    if (flow !== undefined && flow !== 'branch') this.uppers.clear();
    if (!effect || effect.op === 'store') return;
    const written = 'to' in effect ? effect.to : effect.register;
    this.uppers.delete(written);
    if (/(lui|auipc)$/.test(mnemonic) && effect.op === 'set')
      this.uppers.set(written, effect.value!);
  }
}
