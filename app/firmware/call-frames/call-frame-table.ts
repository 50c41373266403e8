import type { Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import { memoize } from '../../base/memoize.ts';
import type { Reader } from '../../base/reader.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { cutRecord } from '../dwarf/forms.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import { runCallFrameProgram, type Cie } from './call-frame-program.ts';
import type { UnwindRule } from './rules.ts';

const DW_EH_PE_PCREL = 0x10;
const DW_EH_PE_OMIT = 0xff;

/** Where a function's record is. It is read in full only when a frame needs it. */
interface Fde {
  start: Address;
  end: Address;
  offset: number;
}

/** Says whether a record describes code that the linker kept. */
export type IsLive = (start: Address, end: Address) => boolean;

/** The call frame information of `.debug_frame` or `.eh_frame`. */
export class CallFrameTable {
  private readonly fdes: Fde[] = [];
  private readonly isEh: boolean;
  private readonly sectionAddress: Address;
  private readonly section: Reader | undefined;

  constructor(
    private readonly elf: ElfFile,
    name: '.debug_frame' | '.eh_frame',
    isLive: IsLive,
  ) {
    this.isEh = name === '.eh_frame';
    this.sectionAddress = elf.section(name)?.address ?? 0;
    const section = (this.section = unlessDamaged(() => elf.reader(name)));
    let next = 0;
    // A large firmware has tens of thousands of records, so this loop makes nothing but the index.
    const index = (reader: Reader): void => {
      while (next + 4 <= reader.end) {
        const offset = (reader.offset = next);
        next = Infinity;
        const isLong = reader.u32() === 0xffffffff;
        if (!isLong) reader.offset = offset;
        const length = isLong ? reader.i64() : reader.u32();
        if (length < 0 || length > reader.remaining) return;
        next = reader.offset + length;
        const cie = length > 0 ? this.cieOf(reader, isLong ? 8 : 4) : undefined;
        if (!cie) continue;
        const start = readStart(reader, cie);
        const end = start + this.readEncoded(reader, cie.addressEncoding & 0x0f, cie.addressSize);
        if (end > start && reader.offset <= next && isLive(start, end))
          this.fdes.push({ start, end, offset });
      }
    };
    // A damaged record costs only itself.
    while (section && next + 4 <= section.end) unlessDamaged(() => index(section));
    if (this.fdes.some((fde, i, all) => i > 0 && fde.start < all[i - 1]!.start))
      this.fdes.sort((a, b) => a.start - b.start);
  }

  rangeAt(address: Address): Fde | undefined {
    const fde = this.fdes[lastAtOrBefore(this.fdes, address, ({ start }) => start)];
    return fde && address < fde.end ? fde : undefined;
  }

  ruleAt(address: Address): UnwindRule | undefined {
    const fde = this.rangeAt(address);
    if (!fde) return undefined;
    const source = this.isEh ? 'eh-frame' : 'debug-frame';
    return unlessDamaged(() => {
      const { body, offsetSize } = cutRecord(this.section!.at(fde.offset));
      const cie = this.cieOf(body, offsetSize)!;
      readStart(body, cie);
      this.readEncoded(body, cie.addressEncoding & 0x0f, cie.addressSize);
      if (cie.hasAugmentationData) body.skip(body.uleb());
      const row = runCallFrameProgram(cie, body, fde.start, address);
      return { source, ...row, returnRegister: cie.returnRegister };
    });
  }

  /** Reads a record's first field. Undefined if the record is itself a CIE, or names a damaged one. */
  private cieOf(record: Reader, offsetSize: number): Cie | undefined {
    const idOffset = record.offset;
    const id = record.word(offsetSize);
    if (this.isEh ? id === 0 : id === 0xffffffff || id === -1) return undefined;
    return this.cieAt(this.isEh ? idOffset - id : id);
  }

  private readonly cieAt = memoize((offset: number) =>
    unlessDamaged(() => this.readCie(this.section!.at(offset))),
  );

  private readCie(section: Reader): Cie {
    const { body, offsetSize } = cutRecord(section);
    body.skip(offsetSize);
    const version = body.u8();
    const augmentation = body.string();
    const addressSize = version >= 4 ? body.u8() : this.elf.wordSize;
    if (version >= 4) body.skip(1);
    const codeAlignment = body.uleb();
    const dataAlignment = body.sleb();
    const returnRegister = version === 1 ? body.u8() : body.uleb();
    const hasAugmentationData = augmentation.startsWith('z');
    let addressEncoding = 0;
    if (hasAugmentationData) {
      const data = body.cut(body.uleb());
      for (const letter of augmentation) {
        if (letter === 'R') addressEncoding = data.u8();
        else if (letter === 'L') data.skip(1);
        else if (letter === 'P') this.readEncoded(data, data.u8(), addressSize);
      }
    }
    return {
      codeAlignment,
      dataAlignment,
      returnRegister,
      addressSize,
      addressEncoding,
      hasAugmentationData,
      instructions: body,
      readAddress: (reader) => this.readEncoded(reader, addressEncoding, addressSize),
    };
  }

  private readEncoded(reader: Reader, encoding: number, addressSize: number): number {
    if (encoding === DW_EH_PE_OMIT) return 0;
    const base = (encoding & 0x70) === DW_EH_PE_PCREL ? this.sectionAddress + reader.offset : 0;
    const value = base + readFormat(reader, encoding & 0x0f, addressSize);
    return addressSize === 4 ? value >>> 0 : value;
  }
}

/** No instruction is at an odd address: some assemblers leave the Thumb bit in. */
function readStart(record: Reader, cie: Cie): Address {
  const address = cie.readAddress(record);
  return address - (address & 1);
}

function readFormat(reader: Reader, format: number, addressSize: number): number {
  switch (format) {
    case 0x0:
      return reader.word(addressSize);
    case 0x1:
      return reader.uleb();
    case 0x2:
      return reader.u16();
    case 0x3:
      return reader.u32();
    case 0x4:
    case 0xc:
      return reader.i64();
    case 0x9:
      return reader.sleb();
    case 0xa:
      return (reader.u16() << 16) >> 16;
    case 0xb:
      return reader.u32() | 0;
    default:
      throw reader.damage(`pointer format ${format} is unknown`);
  }
}
