// The list of the ways to a register. Each has a file in this folder.
import type { RegisterMap } from '../registers/model.ts';
import { crashMemory, type CrashRoute } from './crash.ts';
import { I2cPort, type I2cRoute } from './i2c.ts';
import { MemoryPort, type MemoryRoute } from './memory.ts';
import type { RegisterPort } from './port.ts';
import { simulate, type SimulatorRoute } from './simulator.ts';
import { SpiPort, type SpiRoute } from './spi.ts';

/** Says where a chip's registers are, and holds what a port needs to reach them. */
export type PortRoute = I2cRoute | SpiRoute | MemoryRoute | SimulatorRoute | CrashRoute;

/** Sends nothing to the chip. Throws if the map does not fit the route. */
export async function openPort(map: RegisterMap, route: PortRoute): Promise<RegisterPort> {
  switch (route.kind) {
    case 'i2c':
      return new I2cPort(map, route);
    case 'spi':
      return SpiPort.open(map, route);
    case 'memory':
      return new MemoryPort(route.memory);
    case 'simulator':
      return openPort(map, simulate(map, route).route);
    case 'crash':
      return new MemoryPort(crashMemory(route));
  }
}
