// Finds the numbers in a line of a log that are addresses of code. On a chip with flash at 0, almost
// any small number lies in some function. So a low one counts only if the line calls it an address,
// or if the code shows that it is one: a function begins there, or a call returns there.
import { hex, type Address } from '../../base/address.ts';
import { baseName } from '../../base/text.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { Firmware } from '../../firmware/firmware.ts';

export const MAX_ADDRESSES_IN_LINE = 32;
/** Counts, sizes and flags are seldom this large, and still in the code. */
const LEAST_UNMISTAKABLE = 0x10_0000;
/** The vector table and the first functions lie among the commonest numbers. */
const LEAST_UNNAMED = 0x100;
const LABEL_CHARACTERS = 32;

const NUMBER = /(?<![\w.])(?:0x([\da-f]{2,16})|([\da-f]{8}))(?![\w]|\.\d)/gi;
const LABEL = /([a-z][\w/]*)[\s)\]"']*(?:\(\/?\w+\)|\[\w+\])?[\s:=@"'([<]*$/i;
const PC_LABEL = /(?:^|[/_])(?:pc|r15|[ms]?epc\d?)$/i;
const RETURN_LABEL = /(?:^|[/_])(?:lr|r14|ra|caller|backtrace)$/i;
/** What follows one of these is a status or a quantity, whatever its value. */
const VALUE_LABEL =
  /(?:^|[/_])(?:[xaie]?psr|\w{1,2}fsr|m?status|m?cause|crc\d*|checksum|hash|len|length|size|count|flags|mask|id|token|ticks|time)$/i;

export interface CodeAddress {
  /** As the line has it, so with any Thumb bit. */
  address: string;
  function: string;
  file: string | null;
  line: number | null;
}

export const mayHoldAddress = (text: string): boolean => text.search(NUMBER) >= 0;

/** Where to look the number up, if it is an address of code. */
function placeOf(program: Program, value: number, label: string, isWhole: boolean): Address | null {
  const { processor } = program;
  const address = processor.codeAddress(value);
  if (PC_LABEL.test(label)) return value === 0 ? null : address;
  const isPointer = processor.canBeReturnAddress(value);
  // A return address names the line after the call, which may even be in the next function.
  const call = (): Address | null =>
    isPointer && program.isCode(address - 1) && program.callBefore(address) ? address - 1 : null;
  if (RETURN_LABEL.test(label) && isPointer && value !== 0) return call() ?? address;
  if (VALUE_LABEL.test(label) || value < LEAST_UNNAMED) return null;
  // A chip such as the ESP32 keeps other bits in a return address, so that data could pass for one.
  if (Math.abs(address - value) > 1 && !isPointer) return null;
  const isLow = value < LEAST_UNMISTAKABLE;
  if (isLow && !(isWhole && isPointer)) return null;
  if (program.functionAt(address)?.start === address) return address;
  return call() ?? (isLow || Math.abs(address - value) > 1 ? null : address);
}

function nameOf(
  firmware: Firmware,
  value: number,
  label: string,
  isWhole: boolean,
): CodeAddress | undefined {
  const program = firmware.program();
  const place = program && placeOf(program, value, label, isWhole);
  if (place === null) return undefined;
  // `Firmware.framesAt` would remember every number of an endless log.
  const {
    function: name,
    file,
    line,
  } = firmware.symbolizer().framesAt(place, { asDebugger: true })[0]!;
  return name === null ? undefined : { address: hex(value), function: name, file, line };
}

/** In the order of the line, each address once. The first image that has an address names it. */
export function findCodeAddresses(text: string, images: Firmware[]): CodeAddress[] {
  const found = new Map<number, CodeAddress>();
  for (const { index, 1: prefixed, 2: bare } of text.matchAll(NUMBER)) {
    const value = Number.parseInt(prefixed ?? bare!, 16);
    if (!Number.isSafeInteger(value) || found.has(value)) continue;
    const label = LABEL.exec(text.slice(Math.max(0, index - LABEL_CHARACTERS), index))?.[1] ?? '';
    const isNamed = PC_LABEL.test(label) || RETURN_LABEL.test(label);
    if (!isNamed && bare && /^[1-9]\d*$/.test(bare)) continue;
    const [named] = images.flatMap(
      (image) => nameOf(image, value, label, (prefixed ?? bare!).length >= 8) ?? [],
    );
    if (named) found.set(value, named);
    if (found.size === MAX_ADDRESSES_IN_LINE) break;
  }
  return [...found.values()];
}

/** Such as `read_sensor (sensor.c:41)`. */
export function describeAddress({ function: name, file, line }: CodeAddress): string {
  return file ? `${name} (${baseName(file)}${line ? `:${line}` : ''})` : name;
}
