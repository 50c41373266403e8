// Recognises firmware as it is flashed. It has no symbols, so the user is told where the ELF is.
import { startsWith, uint32At } from '../../base/bytes.ts';
import { isHexRecords, readHexRecords, type HexBlock } from '../../base/codecs/hex-records.ts';

const MCUBOOT_MAGIC = 0x96f3b83d;
const ESP_IMAGE_MAGIC = 0xe9;
const ESP_MAX_SEGMENTS = 16;
/** A merged image has its bootloader at one of these offsets. */
const ESP_OFFSETS = [0, 0x1000, 0x2000];
/** An RP2040 image begins with 256 bytes of boot code. */
const VECTOR_TABLE_OFFSETS = [0, 0x100];
/** RISC-V code has a return in far fewer bytes than this, and data has next to none. */
const BYTES_PER_RETURN = 512;
const MAX_SEARCHED_BYTES = 0x10000;

export const elfIsNeeded = (kind: string): string =>
  `This is firmware as ${kind}, which has no symbols. Snout needs the ELF file that it was made from. Builds usually put that beside it as .elf, .axf or .out, such as build/zephyr/zephyr.elf, build/PROJECT.elf or .pio/build/ENV/firmware.elf.`;

/** The stack pointer, and then the Thumb addresses of reset, NMI and HardFault, which lie near each other. */
function resetVectorOf(bytes: Uint8Array): number | undefined {
  const [sp = 0, reset = 0, ...handlers] = [0, 4, 8, 12].map((at) => uint32At(bytes, at));
  const isNear = (handler: number): boolean =>
    handler % 2 === 1 && Math.abs(handler - reset) < 0x200000;
  const isTable =
    bytes.length >= 64 &&
    sp % 4 === 0 &&
    sp >= 0x100000 &&
    sp < 0x90000000 &&
    reset < 0x91000000 &&
    isNear(reset) &&
    (isNear(handlers[0]!) || handlers[0] === 0) &&
    isNear(handlers[1]!);
  return isTable ? reset : undefined;
}

function isEspImage(bytes: Uint8Array): boolean {
  const [magic, segments = 0, mode = 0] = bytes;
  // The entry point is in the instruction RAM, which every chip has in the same quarter.
  const entry = uint32At(bytes, 4);
  return (
    magic === ESP_IMAGE_MAGIC &&
    segments > 0 &&
    segments <= ESP_MAX_SEGMENTS &&
    mode <= 5 &&
    entry >>> 28 === 4
  );
}

function isRiscvCode(bytes: Uint8Array): boolean {
  const size = Math.min(bytes.length, MAX_SEARCHED_BYTES);
  let [returns, frames] = [0, 0];
  for (let at = 0; at + 2 <= size; at += 2) {
    const word = uint32At(bytes, at);
    if ((word & 0xffff) === 0x8082 || word === 0x8067) returns++;
    // These lower sp by 16 or 32.
    if ((word & 0xffbf) === 0x1101 || word === 0xff010113 || word === 0xfe010113) frames++;
  }
  return frames >= 2 && returns >= Math.max(4, size / BYTES_PER_RETURN);
}

/** RAM may begin with a copy of the vector table, but then the code is elsewhere. */
function isProgram(blocks: HexBlock[]): boolean {
  const isInside = (at = NaN): boolean =>
    blocks.some(({ address, bytes }) => at >= address && at < address + bytes.length);
  return blocks.some(
    ({ bytes }) =>
      uint32At(bytes, 0) === MCUBOOT_MAGIC ||
      VECTOR_TABLE_OFFSETS.some((at) => isInside(resetVectorOf(bytes.subarray(at)))),
  );
}

/** Such as `a UF2 file`. Hex records may also be RAM or a flash dump, unless `isSaidToBeFirmware`. */
export function firmwareImageKind(
  bytes: Uint8Array,
  isSaidToBeFirmware = false,
): string | undefined {
  if (startsWith(bytes, 'UF2\nWQ]\x9e')) return 'a UF2 file';
  if (isHexRecords(bytes)) {
    const kind = bytes.subarray(0, 16).includes(0x3a) ? 'Intel HEX' : 'S-records';
    if (isSaidToBeFirmware) return kind;
    const { blocks, hasEntry } = readHexRecords(bytes);
    const isCode =
      isProgram(blocks) || (hasEntry && blocks.some(({ bytes }) => isRiscvCode(bytes)));
    return isCode ? kind : undefined;
  }
  if (uint32At(bytes, 0) === MCUBOOT_MAGIC) return 'an MCUboot image';
  if (ESP_OFFSETS.some((at) => isEspImage(bytes.subarray(at)))) return 'an ESP image';
  const hasVectors = VECTOR_TABLE_OFFSETS.some((at) => resetVectorOf(bytes.subarray(at)));
  return hasVectors || isRiscvCode(bytes) ? 'a raw image' : undefined;
}
