import type { Address } from '../../base/address.ts';
import type { Core } from '../analysis/core.ts';
import type { ElfFile } from '../../firmware/elf/elf-file.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import type { Symbolizer } from '../../firmware/symbols/symbolizer.ts';
import type { Snapshot } from '../snapshot/schema.ts';
import { Storage, type Medium } from './storage.ts';
import { TargetMemory } from './target-memory.ts';
import { typeName } from './type-names.ts';
import { Types } from './types.ts';

const typesByFirmware = new WeakMap<Firmware, Types>();
const targetsByCore = new WeakMap<Core, Target>();

/** A device at its crash, with the firmware that says what its bytes mean. */
export class Target implements Medium {
  readonly elf: ElfFile;
  readonly symbolizer: Symbolizer;
  readonly memory: TargetMemory;
  readonly littleEndian: boolean;
  readonly types: Types;

  constructor(
    readonly firmware: Firmware,
    snapshot: Snapshot,
  ) {
    const symbolizer = firmware.symbolizer();
    this.elf = firmware.elf;
    this.symbolizer = symbolizer;
    this.memory = new TargetMemory(snapshot, this.elf);
    this.littleEndian = this.elf.littleEndian;
    this.types =
      typesByFirmware.get(firmware) ?? new Types(symbolizer, (die) => typeName(die, symbolizer));
    typesByFirmware.set(firmware, this.types);
  }

  /** Undefined without firmware that has debug information. */
  static of(core: Core): Target | undefined {
    if (core.firmware?.detail !== 'lines') return undefined;
    const target = targetsByCore.get(core) ?? new Target(core.firmware, core.snapshot);
    targetsByCore.set(core, target);
    return target;
  }

  storageAt(address: Address): Storage {
    return Storage.at(this, address);
  }
}
