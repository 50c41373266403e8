import { join } from 'node:path';
import { load } from '../../base/addons.ts';
import { BUILT } from '../../base/places.ts';

/** The functions of the addon in native/serial. */
export interface SerialAddon {
  /** False if the port has no such lines. */
  setSignals(descriptor: number, dtr: boolean, rts: boolean): boolean;
}
export const loadSerialAddon = (): SerialAddon | undefined =>
  load(join(BUILT, `native/serial-${process.arch}.node`));
