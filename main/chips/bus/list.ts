import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import type { BusList, ListedBus } from '../../../app/chips/bus/address.ts';
import { readFileSync } from '../../base/guarded.ts';
import { absentAddon, BUILD_I2C_ADDON, loadI2cAddon, loadI2cBus, loadSpiDevice } from './addons.ts';
import { busKindOf, HOW_TO_ENABLE, openFailure, type BusKind } from './device-files.ts';
import { roleOf } from './spidev.ts';

function accessProblem(kind: BusKind, path: string): string | null {
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    return null;
  } catch (error) {
    return openFailure(kind, path, error).message;
  }
}

function describe(kind: BusKind, path: string): ListedBus {
  const nameFile = `/sys/class/i2c-dev/${basename(path)}/name`;
  return {
    kind: `linux-${kind}`,
    path,
    description: existsSync(nameFile) ? readFileSync(nameFile, 'utf8').trim() : null,
    isResponder: kind === 'spi' && roleOf(path) === 'responder',
    problem: accessProblem(kind, path),
  };
}

function addonNote(kind: BusKind): string | null {
  if (kind === 'spi') return loadSpiDevice() ? null : absentAddon('spi-device').message;
  if (!loadI2cBus()) {
    const { message } = absentAddon('i2c-bus');
    return loadI2cAddon() ? `Adapters with only SMBus cannot be used. ${message}` : message;
  }
  if (loadI2cAddon()) return null;
  return `Snout's own I2C addon is absent, so register addresses are limited to one byte, and chip addresses to 7 bits. ${BUILD_I2C_ADDON}`;
}

/** This machine's buses. None is opened. */
export function listBuses(): BusList {
  const names = process.platform === 'linux' ? readdirSync('/dev') : [];
  const buses = names
    .filter((name) => /^(i2c-|spidev)/.test(name))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .flatMap((name) => {
      const kind = busKindOf(`/dev/${name}`);
      return kind ? [describe(kind, `/dev/${name}`)] : [];
    });
  const note = (kind: BusKind): string | null =>
    addonNote(kind) ??
    (buses.some((bus) => bus.kind === `linux-${kind}`)
      ? null
      : `This machine shows no ${kind.toUpperCase()} bus. ${HOW_TO_ENABLE[kind]}`);
  return { buses, notes: { i2c: note('i2c'), spi: note('spi') } };
}
