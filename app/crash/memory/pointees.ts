import type { Address } from '../../base/address.ts';
import { decodeUtf8 } from '../../base/bytes.ts';
import type { Core } from '../analysis/core.ts';
import { describeAddress, SMALLEST_POINTER } from '../analysis/registers.ts';
import { codeAddress } from '../../firmware/processors/architecture.ts';
import { isExceptionReturn } from '../unwind/exception-frame.ts';
import { AddressSpace } from './address-space.ts';

const [SHORTEST_STRING, MAX_STRING_BYTES] = [3, 48];

/** What a word of unknown meaning points at, if it looks like a pointer at all. */
export function describePointee(core: Core, value: number): string | null {
  const { program } = core;
  const isArm = program?.architecture.family === 'arm';
  const code = codeAddress(value);
  // Where flash begins at 0, a small number is taken for code only if it fits a call exactly.
  if (program && (code !== value) === isArm && value > 1) {
    if (program.callBefore(code)) return describeReturnAddress(core, value);
    if (program.functionAt(code)?.start === code) return describeAddress(core, code, false);
  }
  if (value >= 0 && value < SMALLEST_POINTER) return null;
  return describeAddress(core, value, false) ?? stringAt(core, value);
}

export function describeReturnAddress(core: Core, value: number): string | null {
  if (core.cpu?.family !== 'riscv' && isExceptionReturn(value))
    return 'a return from the exception';
  return describeAddress(core, value, core.program?.callBefore(codeAddress(value)) !== undefined);
}

function stringAt(core: Core, address: Address): string | null {
  const bytes = AddressSpace.of(core).memory.run(address, MAX_STRING_BYTES)?.bytes;
  const length = bytes?.findIndex((byte) => (byte < 0x20 && byte !== 0x0a) || byte >= 0x7f) ?? 0;
  if (!bytes || (length < 0 ? bytes.length < MAX_STRING_BYTES : bytes[length] !== 0)) return null;
  if (length < 0) return `${JSON.stringify(decodeUtf8(bytes))}…`;
  return length < SHORTEST_STRING ? null : JSON.stringify(decodeUtf8(bytes.subarray(0, length)));
}
