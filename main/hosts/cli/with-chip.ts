import { SnoutError } from '../../../app/base/error.ts';
import type { ChipSession } from '../../../app/chips/session/session.ts';
import type { ChipTarget } from '../../../app/chips/view/model.ts';
import { OutputFile } from '../../base/write.ts';
import type { MappedChip } from '../../chips/mapped-chip.ts';
import type { ChipOptions } from './commands/regs/declare.ts';
import { busAddressOf, withClientOf } from './with-bus.ts';

export function namesChip(options: ChipOptions): boolean {
  return options.simulate === true || busAddressOf(options) !== undefined;
}

function targetOf(options: ChipOptions): ChipTarget {
  const { address, address10, addressBits, freq } = options;
  const settings = freq === undefined ? undefined : { speedHz: freq };
  const bus = options.simulate ? { kind: 'simulated' as const } : busAddressOf(options, settings);
  if (!bus)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'Name a bus with -D, such as -D /dev/i2c-1, or a device with -d PORT or -s ADDRESS; or try it with --simulate.',
    );
  const given = address ?? address10;
  return {
    bus,
    chip: given === undefined ? undefined : { address: given, tenBit: address10 !== undefined },
    addressBits: addressBits ? (Number(addressBits) as ChipTarget['addressBits']) : undefined,
  };
}

/**
 * Opens a read-only session with the chip that the flags name, runs `work` and closes it.
 * @param simulatedBus For a chip that has both.
 */
export async function withChip<T>(
  chip: MappedChip,
  options: ChipOptions,
  work: (session: ChipSession) => Promise<T>,
  simulatedBus?: 'i2c' | 'spi',
): Promise<T> {
  const target = targetOf(options);
  // This comes first, because opening a device's serial port can reset the device.
  chip.checkTarget(target);
  return withClientOf(target.bus, options, async (client) => {
    const session = await chip.connect(target, { client, simulatedBus });
    session.allowPageSelects = options.selectPages ?? false;
    let script: OutputFile | undefined;
    try {
      // The file is opened first, so that a bad path is found before anything is sent.
      if (options.history !== undefined) script = new OutputFile(options.history, 'at-finish');
      return await work(session);
    } finally {
      try {
        script?.write(session.script());
        script?.finish();
      } finally {
        await session.close();
      }
    }
  });
}
