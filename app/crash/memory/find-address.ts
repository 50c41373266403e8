import { addressFromBigInt, type Address } from '../../base/address.ts';
import { SnoutError, unlessDamaged } from '../../base/error.ts';
import type { Core } from '../core/core.ts';
import { SHT_SYMTAB } from '../../firmware/elf/elf-file.ts';
import { readEntries } from '../../firmware/elf/symbol-entries.ts';
import type { Firmware } from '../../firmware/firmware.ts';

export interface FoundAddress {
  address: Address;
  /** What is left of a symbol from there. */
  size: number | null;
}

/** Reads `0x20000100`, `20000100`, a register or a symbol, with perhaps `+N` or `-N` after it. */
export function findAddress(core: Core, text: string): FoundAddress {
  const [, name = '', sign, amount = '0'] = /^(.*?)(?:([+-])\s*(0x[\da-f]{1,8}|\d{1,9}))?$/is.exec(
    text.trim(),
  )!;
  const offset = Number(amount) * (sign === '-' ? -1 : 1);
  const base = findBase(core, name.trim());
  const limit = core.firmware?.elf.wordSize === 8 ? Number.MAX_SAFE_INTEGER : 2 ** 32;
  if (!base) {
    const names = core.images?.all.map((image) => image.name).join(' or ');
    const symbols = names ? `a symbol of ${names}` : 'with the ELF a symbol';
    throw new SnoutError(
      'NOT_FOUND',
      `"${name.trim()}" is not an address in hex, a captured register or ${symbols}.`,
    );
  }
  const address = base.address + offset;
  if (address < 0 || address >= limit)
    throw new SnoutError('INVALID_ARGUMENT', `"${text}" is outside the processor's address space.`);
  return { address, size: base.size !== null && base.size > offset ? base.size - offset : null };
}

function findBase(core: Core, name: string): FoundAddress | undefined {
  const register = name.replace(/^\$/, '');
  const registers = { ...core.cpu?.registers, sp: core.backtraces.faultSp };
  const value = new Map(Object.entries(registers)).get(register);
  if (value !== undefined) return { address: value, size: null };
  for (const image of /^\d/.test(name) ? [] : (core.images?.all ?? [])) {
    const symbol = findSymbol(image, name);
    if (symbol) return symbol;
  }
  const digits = /^(?:0x)?([\da-f]{1,16})$/i.exec(name.replaceAll('_', ''))?.[1];
  return digits === undefined
    ? undefined
    : { address: addressFromBigInt(BigInt(`0x${digits}`)), size: null };
}

function findSymbol(firmware: Firmware, name: string): FoundAddress | undefined {
  const { elf } = firmware;
  const table = elf.sections.find(({ type }) => type === SHT_SYMTAB);
  const strings = table && elf.sections[table.link];
  if (!strings || name === '') return undefined;
  const names = elf.reader(strings);
  const last = name.split('::').at(-1)!;
  const entry = unlessDamaged(() =>
    readEntries(elf, elf.data(table), names.bytes).find(({ nameOffset }) => {
      const raw = names.at(nameOffset).string();
      // Demangling is slow, and a mangled name holds its last part as it is.
      return (
        raw === name || (raw.includes(last) && firmware.symbolizer().displayName(raw) === name)
      );
    }),
  );
  return entry && { address: entry.start, size: entry.end - entry.start || null };
}
