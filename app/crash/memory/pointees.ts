import type { Address } from '../../base/address.ts';
import { decodeUtf8 } from '../../base/bytes.ts';
import { ASSUMED_PROCESSOR } from '../../firmware/processors/list.ts';
import type { Core } from '../core/core.ts';
import { describeAddress, SMALLEST_POINTER } from '../core/describe-address.ts';

const [SHORTEST_STRING, MAX_STRING_BYTES] = [3, 48];

/** What a word of unknown meaning points at, if it looks like a pointer at all. */
export function describePointee(core: Core, value: number): string | null {
  const { program } = core;
  const code = program?.processor.codeAddress(value) ?? value;
  // Where flash begins at 0, a small number is taken for code only if it fits a call exactly.
  if (program?.processor.codePointer(code) === value && value > 1) {
    if (program.callBefore(code)) return describeReturnAddress(core, value);
    if (program.functionAt(code)?.start === code) return describeAddress(core, code, false);
  }
  // With register windows, a return address differs from a function pointer in its top bits.
  if (program?.processor.windows && program.callBefore(code))
    return describeReturnAddress(core, value);
  if (value >= 0 && value < SMALLEST_POINTER) return null;
  return describeAddress(core, value, false) ?? stringAt(core, value);
}

export function describeReturnAddress(core: Core, value: number): string | null {
  const processor = core.processor ?? ASSUMED_PROCESSOR;
  if (processor.exceptions?.isReturn(value)) return 'a return from the exception';
  return describeAddress(
    core,
    value,
    core.program?.callBefore(processor.codeAddress(value)) !== undefined,
  );
}

function stringAt(core: Core, address: Address): string | null {
  const bytes = core.memory.run(address, MAX_STRING_BYTES)?.bytes;
  const length = bytes?.findIndex((byte) => (byte < 0x20 && byte !== 0x0a) || byte >= 0x7f) ?? 0;
  if (!bytes || (length < 0 ? bytes.length < MAX_STRING_BYTES : bytes[length] !== 0)) return null;
  if (length < 0) return `${JSON.stringify(decodeUtf8(bytes))}…`;
  return length < SHORTEST_STRING ? null : JSON.stringify(decodeUtf8(bytes.subarray(0, length)));
}
