// Debug information also describes statics that are not on the device.
import { addressFromBigInt, type Address } from '../../base/address.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import type { Operation } from '../../firmware/dwarf/operations.ts';
import { isTombstone } from '../../firmware/dwarf/ranges.ts';
import type { Unit } from '../../firmware/dwarf/unit.ts';
import { isLoaded, type Section } from '../../firmware/elf/elf-file.ts';
import { plainNameOf } from '../../firmware/symbols/names.ts';
import { Missing } from './missing.ts';
import type { DebugTarget } from './debug-target.ts';

export const NOT_IN_IMAGE = new Missing('optimised-out', 'It is not in the firmware image.');

const HOLDS_NO_VARIABLES = /^\.(z?debug|symtab|strtab|shstrtab|comment|\w+\.attributes)/;

/** The address that a location begins from, unless that address is itself the value. */
export function staticBaseOf(operations: Operation[], unit: Unit): Address | undefined {
  const [first] = operations;
  if (first?.name !== 'addr' && first?.name !== 'addrx') return undefined;
  const has = (wanted: string): boolean => operations.some(({ name }) => name === wanted);
  if (has('stackValue') && !has('deref')) return undefined;
  const operand = addressFromBigInt(first.operands[0]!);
  return first.name === 'addr' ? operand : unit.addressAt(operand);
}

/**
 * A variable that the linker discarded is left at address 0, and one in a section that is never
 * loaded, such as a token's entry, at an address that may be the flash's. Only a symbol tells.
 */
export function isInImage(
  { elf, symbolizer }: DebugTarget,
  variable: Die,
  location: Operation[],
  unit: Unit,
): boolean {
  const address = staticBaseOf(location, unit);
  if (address === undefined) return true;
  if (isTombstone(address)) return false;
  const mayHoldIt = (section: Section): boolean =>
    !isLoaded(section) &&
    address >= section.address &&
    address < section.address + section.size &&
    !HOLDS_NO_VARIABLES.test(section.name);
  // A variable at an offset from the address has been merged with others, and has no symbol.
  if (address !== 0 && (location.length > 1 || !elf.sections.some(mayHoldIt))) return true;
  const symbol = symbolizer.symbols.objectAt(address);
  return (
    symbol?.address === address &&
    symbol.name.includes(plainNameOf(variable.withDeclarations()) ?? '')
  );
}
