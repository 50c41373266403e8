import type { Address } from '../../base/address.ts';
import type { ElfFile } from '../../firmware/elf/elf-file.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import type { Symbolizer } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import { CrashMemory } from '../model/memory.ts';
import { Storage, type StorageMemory } from './storage.ts';
import { typeName } from './type-names.ts';
import { Types } from './types.ts';

const typesByFirmware = new WeakMap<Firmware, Types>();
const targetsByCore = new WeakMap<Core, Map<Firmware, DebugTarget>>();

/** A device at its crash, with the firmware that says what its bytes mean. */
export class DebugTarget implements StorageMemory {
  readonly elf: ElfFile;
  readonly symbolizer: Symbolizer;

  readonly littleEndian: boolean;
  readonly types: Types;

  constructor(
    readonly firmware: Firmware,
    readonly memory = new CrashMemory([], firmware.elf),
  ) {
    const symbolizer = firmware.symbolizer();
    this.elf = firmware.elf;
    this.symbolizer = symbolizer;

    this.littleEndian = this.elf.littleEndian;
    this.types =
      typesByFirmware.get(firmware) ?? new Types(symbolizer, (die) => typeName(die, symbolizer));
    typesByFirmware.set(firmware, this.types);
  }

  /** For one of the core's images. Undefined unless it has debug information. */
  static of(core: Core, image = core.firmware): DebugTarget | undefined {
    if (image?.detail !== 'lines') return undefined;
    const targets = targetsByCore.get(core) ?? new Map<Firmware, DebugTarget>();
    targetsByCore.set(core, targets);
    if (!targets.has(image)) targets.set(image, new DebugTarget(image, core.memory));
    return targets.get(image);
  }

  storageAt(address: Address): Storage {
    return Storage.at(this, address);
  }
}
