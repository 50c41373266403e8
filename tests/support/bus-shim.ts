// Buses for a child process, with no kernel driver and no time to boot: see bus-shim.c.
import { preloading } from './preload.ts';

/** Each of its chip's 256 registers starts out holding its own address. */
export const SHIM_I2C = { path: '/dev/i2c-77', address: 0x48 };
export const SHIM_SPI = '/dev/spidev77.0';

/** The environment of a process that sees the shim's buses. It needs `cc`. */
export const shimEnvironment = () => ({ ...process.env, ...preloading('bus-shim') });
