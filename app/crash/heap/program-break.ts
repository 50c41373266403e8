// The end of the C library's heap is private to each project's `_sbrk`. This finds the variables that
// may hold it: those that the code of `_sbrk` writes, or else those with the usual names.
import type { Address } from '../../base/address.ts';
import { SHF_WRITE } from '../../firmware/elf/elf-file.ts';
import { listSymbols, STT } from '../../firmware/elf/symbol-list.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import type { Effect } from '../../firmware/processors/instruction.ts';
import type { TypedMemory } from '../kernels/typed-memory.ts';

const SBRK_FUNCTIONS = ['_sbrk', 'sbrk', '_sbrk_r'];
const USUAL_NAME = /heap_?(end|ptr|top|cur|pos|sz)|(?<![a-z])(brk|break)/i;
const MAX_SBRK_BYTES = 1024;
const MAX_HEAP_BYTES = 1 << 28;
/** `_sbrk` may round the address that the linker gave it. */
const MAX_ROUNDING = 64;

interface Places {
  variables: Address[];
  /** False if a limit, or anything else, may be among them. */
  isSure: boolean;
  /** The addresses that the linker chose, in or around RAM. */
  landmarks: Address[];
}

const placesByFirmware = new WeakMap<Firmware, Places>();

/** The addresses that may be the break, in order. */
export function findBreaks(typed: TypedMemory, start: Address): Address[] {
  return placesOf(typed)
    .variables.flatMap((address) => typed.memory.captured.word(address) ?? [])
    .map((value) => (value < start ? start + value : value)) // Some count the bytes that they gave.
    .filter((address) => address - start < MAX_HEAP_BYTES)
    .sort((a, b) => a - b);
}

export const areBreaksSure = (typed: TypedMemory): boolean => placesOf(typed).isSure;

/** Whether a heap can begin here. With another build's ELF, its start is seldom such an address. */
export const isLinkedAddress = (typed: TypedMemory, address: Address): boolean =>
  placesOf(typed).landmarks.some((one) => address >= one && address < one + MAX_ROUNDING);

function placesOf(typed: TypedMemory): Places {
  const { firmware } = typed;
  const known = placesByFirmware.get(firmware);
  if (known) return known;
  const { constants, written } = readSbrk(typed);
  const symbols = listSymbols(firmware.elf).filter(({ type }) => type <= STT.object);
  const words = symbols.filter(
    ({ name, size, section }) =>
      size === 4 && (section?.flags ?? 0) & SHF_WRITE && !/errno|__malloc|count|fail/i.test(name),
  );
  const byCode = words.filter(({ value }) => written.includes(value));
  const byName = words.filter(({ name }) => USUAL_NAME.test(name));
  const landmarks = symbols.filter(({ size }) => size === 0 || size > 64).map(({ value }) => value);
  const places = {
    variables: (byCode.length > 0 ? byCode : byName).map(({ value }) => value),
    landmarks: [...landmarks, ...constants],
    isSure: byCode.length > 0 || byName.length === 1,
  };
  placesByFirmware.set(firmware, places);
  return places;
}

/** Follows constants through the code in address order, which is enough for so plain a function. */
function readSbrk(typed: TypedMemory): { constants: number[]; written: Address[] } {
  const program = typed.firmware.program();
  const [constants, written]: [number[], Address[]] = [[], []];
  for (const symbol of SBRK_FUNCTIONS.flatMap((name) => typed.symbol(name) ?? [])) {
    if (!program) break;
    const held = new Map<number, number>();
    const start = program.processor.codeAddress(symbol.value);
    for (let at = start; at < start + Math.min(symbol.size, MAX_SBRK_BYTES);) {
      const { size = 2, effects = [] } = program.instructionAt(at) ?? {};
      const access = program.memoryOperandAt(at);
      if (access && !access.isLoad) written.push((held.get(access.base) ?? NaN) + access.offset);
      for (const effect of effects) {
        if (effect.op === 'store') continue;
        const value = resultOf(effect, (register) => held.get(register) ?? NaN);
        held.set('to' in effect ? effect.to : effect.register, value);
        if (value > 0) constants.push(value);
      }
      at += size;
    }
  }
  return { constants, written };
}

/** NaN unless it is a constant. */
function resultOf(effect: Effect, valueOf: (register: number) => number): number {
  if (effect.op === 'add') return valueOf(effect.from) + effect.amount;
  if (effect.op !== 'set') return NaN;
  if (effect.upperHalf !== undefined)
    return (valueOf(effect.to) % 0x10000) + effect.upperHalf * 0x10000;
  return effect.value === undefined ? NaN : effect.value >>> 0;
}
