import { SnoutError } from '../../../app/base/error.ts';
import { slowWaves } from '../../../app/chips/registers/drift.ts';
import type { RegisterMap } from '../../../app/chips/registers/model.ts';
import { behindI2c } from '../../../app/chips/registers/protocol.ts';
import { ChipSession } from '../../../app/chips/registers/session.ts';
import { simulate } from '../../../app/chips/registers/simulated-chip.ts';
import { OutputFile } from '../../base/write.ts';
import type { ChipOptions } from './commands/regs/declare.ts';
import { busAddressOf, withBus } from './with-bus.ts';

export function namesChip(options: ChipOptions): boolean {
  return options.simulate === true || busAddressOf(options) !== undefined;
}

/**
 * Opens a read-only session with the chip that the flags name, runs `work` and closes it.
 * @param simulatedBus For a chip that has both.
 */
export async function withChip<T>(
  described: RegisterMap,
  options: ChipOptions,
  work: (session: ChipSession) => Promise<T>,
  simulatedBus?: 'i2c' | 'spi',
): Promise<T> {
  const { address, address10, addressBits, freq } = options;
  const given = address ?? address10;
  const chip =
    given === undefined ? undefined : { address: given, tenBit: address10 !== undefined };
  if (addressBits && described.chip)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `--address-bits is for an SVD. The map of ${described.name} gives its own.`,
    );
  const map = addressBits ? behindI2c(described, Number(addressBits)) : described;

  const use = async (session: ChipSession): Promise<T> => {
    session.allowPageSelects = options.selectPages ?? false;
    // Opened first, so that a bad path is found before anything is sent.
    const script =
      options.history === undefined ? undefined : new OutputFile(options.history, 'at-finish');
    try {
      return await work(session);
    } finally {
      script?.write(session.script());
      script?.finish();
    }
  };

  if (options.simulate) {
    const made = simulate(map, { chip, drift: slowWaves(), bus: simulatedBus });
    return use(await ChipSession.open(made.bus, made.map, { chip: made.chip }));
  }
  if (!namesChip(options)) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'Name a bus with -D, such as -D /dev/i2c-1, or a device with -d PORT or -s ADDRESS; or try it with --simulate.',
    );
  }
  if (!map.chip) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      map.format === 'yaml'
        ? `The map of ${map.name} has a fault in how the chip is reached, so nothing was sent.`
        : `The registers of ${map.name} are in memory: use --snapshot or --simulate. If it is an I2C chip, give --address-bits and -a.`,
    );
  }
  const spi = freq === undefined ? undefined : { speedHz: freq };
  return withBus(options, async (bus) => use(await ChipSession.open(bus, map, { chip, spi })));
}
