// How kernels lay out the registers of a Cortex-M thread that is switched out. A layout lists what
// the kernel saves, from low addresses to high. The core's own exception frame follows that.
import type { Address } from '../../../base/address.ts';
import type { AddressRange } from '../../elf/range-index.ts';
import type {
  ContextLayout,
  ContextWord,
  Registers,
  SavedContext,
  WordMemory,
} from '../processor.ts';
import { numberedNames } from '../register-names.ts';
import {
  BASIC_FRAME_BYTES,
  hasFloatingPointFrame,
  isExceptionReturn,
  isThumbState,
  PSR_EXCEPTION,
  readExceptionFrame,
  returnsToThreadMode,
  usesSecureStack,
} from './exception-frame.ts';

type Part =
  /** A word that unwinding has no use for. */
  | 'word'
  | 'r4-r11'
  | 'exc-return'
  /** s16-s31, present if EXC_RETURN says that the frame has floating-point state. */
  | 's16-s31'
  /** Nothing more is saved here if EXC_RETURN says that the thread was in secure code. */
  | 'unless-secure';

export const FIRST_PRESERVED_SINGLE = 16;

const named = (...names: string[]): ContextWord[] => names.map((name) => ({ name }));

const PART_WORDS: Record<Part, ContextWord[]> = {
  word: named('kernel state'),
  'r4-r11': named(...numberedNames('r', 4, 11)),
  'exc-return': [{ name: 'EXC_RETURN', holds: 'link' }],
  's16-s31': named(...numberedNames('s', 16, 31)),
  'unless-secure': [],
};
const BASIC_FRAME: ContextWord[] = [
  ...named('r0', 'r1', 'r2', 'r3', 'r12'),
  { name: 'lr', holds: 'link' },
  { name: 'pc', holds: 'pc' },
  { name: 'xPSR', holds: 'status' },
];
const LONG_FRAME: ContextWord[] = [
  ...BASIC_FRAME,
  ...named(...numberedNames('s', 0, 15)),
  { name: 'FPSCR', holds: 'bits' },
  null,
];
const SECURE_STATE = [...named('integrity signature'), null, ...PART_WORDS['r4-r11']];

const sizeOf = (parts: Part[]): number =>
  parts.reduce((size, part) => size + 4 * PART_WORDS[part].length, 0);
const offsetOf = (part: Part, parts: Part[]): number => sizeOf(parts.slice(0, parts.indexOf(part)));
const isThreadReturn = (excReturn: number): boolean =>
  isExceptionReturn(excReturn) && returnsToThreadMode(excReturn);

function read(parts: Part[], memory: WordMemory, sp: Address): SavedContext[] {
  const registers: Registers = [];
  let excReturn: number | undefined;
  let address = sp;
  for (const part of parts) {
    if (part === 'r4-r11')
      for (let i = 0; i < 8; i++) registers[4 + i] = memory.word(address + 4 * i);
    else if (part === 'exc-return') excReturn = memory.word(address) ?? -1;
    else if (part === 's16-s31' && !hasFloatingPointFrame(excReturn!)) continue;
    else if (part === 'unless-secure' && usesSecureStack(excReturn!))
      return [{ frame: 'secure', isPlausible: isThreadReturn(excReturn!) }];
    address += 4 * PART_WORDS[part].length;
  }
  if (excReturn === -1) return [];
  const isLong = excReturn !== undefined && hasFloatingPointFrame(excReturn);
  // Nothing says whether a frame that stands alone has floating-point state, so both are tried.
  return (parts.length === 0 ? [false, true] : [isLong]).flatMap((floatingPoint) => {
    const frame = readExceptionFrame(memory, address, floatingPoint, registers);
    if (!frame) return [];
    const isPlausible =
      isThumbState(frame.psr) &&
      (frame.psr & PSR_EXCEPTION) === 0 &&
      (excReturn === undefined || isThreadReturn(excReturn));
    return [{ frame, isPlausible }];
  });
}

function words(parts: Part[], memory: WordMemory, { start, end }: AddressRange): ContextWord[] {
  const isPresent = (part: Part): boolean =>
    part !== 's16-s31' ||
    hasFloatingPointFrame(memory.word(start + offsetOf('exc-return', parts)) ?? ~0);
  const saved = parts.filter(isPresent).flatMap((part) => PART_WORDS[part]);
  // Each kind of exception frame has its own size, with or without a word of padding.
  const frame = [BASIC_FRAME, LONG_FRAME]
    .flatMap((kind) => [kind, [...SECURE_STATE, ...kind]])
    .flatMap((kind) => [kind, [...kind, null]])
    .find(({ length }) => 4 * (saved.length + length) === end - start);
  return frame ? [...saved, ...frame] : [];
}

const layout = (id: string, title: string, ...parts: Part[]): ContextLayout => ({
  id,
  title,
  family: 'arm',
  read: (memory, sp) => read(parts, memory, sp),
  words: (memory, range) => words(parts, memory, range),
  // A kernel that saves s16-s31 thereby makes the core fill in s0-s15.
  floatSlot: (wordAt, sp, { index }) => {
    if (!parts.includes('s16-s31')) return undefined;
    if (!hasFloatingPointFrame(wordAt(sp + offsetOf('exc-return', parts)))) return undefined;
    return index < FIRST_PRESERVED_SINGLE
      ? sp + sizeOf(parts) + BASIC_FRAME_BYTES + 4 * index
      : sp + offsetOf('s16-s31', parts) + 4 * (index - FIRST_PRESERVED_SINGLE);
  },
});

const PAC_KEYS: Part[] = ['word', 'word', 'word', 'word'];
const CM33: Part[] = ['word', 'exc-return', 'r4-r11', 's16-s31'];
const CM33_TRUSTZONE: Part[] = ['word', 'word', 'exc-return', 'unless-secure', 'r4-r11', 's16-s31'];

export const CORE_FRAME_ONLY = layout('zephyr', 'Zephyr Cortex-M');

/** Up to 10.5 these save CONTROL too. They are never guessed, since other kernels' look the same. */
export const FREERTOS_MPU_LAYOUTS = [
  layout('freertos-cm3-mpu', 'FreeRTOS Cortex-M3 with MPU', 'word', 'r4-r11'),
  layout(
    'freertos-cm4-mpu',
    'FreeRTOS Cortex-M4F with MPU',
    'word',
    'r4-r11',
    'exc-return',
    's16-s31',
  ),
  layout('freertos-cm33-mpu', 'FreeRTOS Cortex-M33 with MPU', 'word', ...CM33),
  layout(
    'freertos-cm33-tz-mpu',
    'FreeRTOS Cortex-M33 with TrustZone and MPU',
    'word',
    ...CM33_TRUSTZONE,
  ),
];

export const CORTEX_M_LAYOUTS = [
  layout('freertos-cm3', 'FreeRTOS Cortex-M3, or M0 up to 11.0', 'r4-r11'),
  layout('freertos-cm0', 'FreeRTOS Cortex-M0 from 11.1', 'exc-return', 'r4-r11'),
  layout('freertos-cm4f', 'FreeRTOS Cortex-M4F or M7', 'r4-r11', 'exc-return', 's16-s31'),
  layout('freertos-cm33', 'FreeRTOS Cortex-M33', ...CM33),
  layout('freertos-cm33-tz', 'FreeRTOS Cortex-M33 with TrustZone', ...CM33_TRUSTZONE),
  layout('freertos-cm33-pac', 'FreeRTOS Cortex-M33 with PAC', ...PAC_KEYS, ...CM33),
  layout(
    'freertos-cm33-tz-pac',
    'FreeRTOS Cortex-M33 with TrustZone and PAC',
    ...PAC_KEYS,
    ...CM33_TRUSTZONE,
  ),
  layout('threadx', 'ThreadX Cortex-M', 'exc-return', 's16-s31', 'r4-r11'),
  layout('embos', 'embOS Cortex-M', 'word', 'r4-r11', 'exc-return', 's16-s31'),
  layout('embos-no-fp', 'embOS Cortex-M, s16-s31 kept elsewhere', 'word', 'r4-r11', 'exc-return'),
  CORE_FRAME_ONLY,
];
