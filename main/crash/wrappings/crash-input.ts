// The crash that the user names: a file in any wrapping, RAM images and printed registers.
import { encodeUtf8 } from '../../../app/base/bytes.ts';
import { isHexRecords } from '../../../app/base/codecs/hex-records.ts';
import { naming, SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import { readCrash, storedFormOf } from '../../../app/crash/formats/list.ts';
import type { RamImage } from '../../../app/crash/formats/ram-image/ram-image.ts';
import { isArchive } from '../../../app/crash/wrappings/archive-kind.ts';
import { withHeldSnapshot } from '../../../app/crash/wrappings/held-snapshot.ts';
import {
  parseRamAddress,
  registerExcerpt,
  withParts,
} from '../../../app/crash/wrappings/with-parts.ts';
import { isFile } from '../../base/stat.ts';
import {
  crashesInInput,
  nameOfInput,
  readInput,
  type InputContents,
  type InputCrash,
} from './input-file.ts';

export interface PartFiles {
  /** Each is `FILE` or `FILE@ADDRESS`. */
  ram?: string[];
  registers?: string;
  /** Registers that were typed or pasted. */
  registerText?: string;
}

export interface CrashChoice extends PartFiles {
  /** Which of several crashes, from 1. */
  pick?: number;
}

export interface CrashInput extends InputCrash {
  /** The ELFs and token databases that came in the same archive. */
  libraryFiles: InputContents['libraryFiles'];
}

const refusal = (message: string): SnoutError => new SnoutError('INVALID_ARGUMENT', message);

/** A file's own name may have an `@` in it. */
export function splitRamArgument(text: string): { path: string; address?: string } {
  const [, path, address] = /^(.+)@([^@/\\]*)$/.exec(text) ?? [];
  return path === undefined || isFile(text) ? { path: text } : { path, address };
}

export async function readRamImage(
  path: string,
  address = '',
  name = nameOfInput(path),
): Promise<RamImage> {
  let bytes = readInput(path);
  if (isArchive(bytes)) bytes = await (await import('./archive-input.ts')).onlyFileIn(bytes, name);
  if (bytes.length === 0) throw refusal(`${name}: The file is empty.`);
  if (address === '') return { bytes };
  if (isHexRecords(bytes))
    throw refusal(`${name}: Hex records have their own addresses, so leave the address out.`);
  return { bytes, address: naming(name, () => parseRamAddress(address)) };
}

function choose(
  crashes: InputCrash[],
  name: string,
  pick: number | undefined,
  warn: (message: string) => void,
): InputCrash {
  const { length } = crashes;
  const chosen = crashes[(pick ?? length) - 1];
  if (!chosen)
    throw refusal(`${name}: There is no crash ${pick}, because the file has only ${length}.`);
  if (chosen.isHeld) warn(`${name}: This is the snapshot that the device kit holds in this RAM.`);
  const spare = crashes.findIndex(({ isSpare }) => isSpare);
  if (pick === undefined && length === 2 && spare >= 0)
    warn(
      `${name}: The rest of the RAM may be from after the reboot, so it is left out. --pick ${spare + 1} shows it by itself.`,
    );
  else if (pick === undefined && length > 1)
    warn(
      `${name} holds ${length} crashes. This is the last one, ${chosen.name}. \`snout crash --pick N\` shows another, from 1 to ${length}.`,
    );
  if (chosen.warning) warn(`${name}: ${chosen.warning}`);
  return chosen;
}

/** Of several crashes it gives the last, and says so. */
export async function readCrashInput(
  file: string | undefined,
  { ram = [], registers, registerText, pick }: CrashChoice,
  warn: (message: string) => void,
): Promise<CrashInput> {
  const images = ram.map(splitRamArgument);
  const name = nameOfInput(file ?? images[0]?.path ?? registers!);
  if (
    [file, registers, ...images.map(({ path }) => path)].filter((path) => path === '-').length > 1
  )
    throw refusal('Only one input can come from stdin.');
  const hasParts = ram.length > 0 || registers !== undefined;
  const contents = file === undefined ? undefined : await crashesInInput(file, warn, hasParts);
  const libraryFiles = contents?.libraryFiles ?? [];
  const main = contents && choose(contents.crashes, name, pick, warn);
  if (main && !hasParts) {
    // Hex records are then the same crash whatever their line ends are.
    const bytes = isHexRecords(main.bytes) ? storedFormOf(main.bytes) : main.bytes;
    return { ...main, bytes, libraryFiles };
  }

  const lists =
    registers === undefined
      ? []
      : [readInput(registers)].map((text) =>
          naming(nameOfInput(registers), () => registerExcerpt(text)),
        );
  if (registerText) lists.push(registerExcerpt(encodeUtf8(registerText)));
  const banks: RamImage[] = [];
  for (const { path, address } of images) banks.push(await readRamImage(path, address));
  let crash = main?.bytes;
  if (crash && isHexRecords(crash)) {
    banks.unshift({ bytes: crash });
    crash = undefined;
  } else if (
    main &&
    (main.isUnknownText || unlessDamaged(() => readCrash(main.bytes))?.format.id === 'fault-text')
  ) {
    lists.unshift(naming(name, () => registerExcerpt(main.bytes)));
    crash = undefined;
  }
  const whole = withHeldSnapshot(withParts({ crash, registers: lists, ram: banks }));
  const crashes = whole.map((one) => ({ ...one, name: main?.name ?? name }));
  const isPicked = (contents?.crashes.length ?? 0) > 1;
  return { ...choose(crashes, name, isPicked ? undefined : pick, warn), libraryFiles };
}
