// DTR and RTS reset boards: an Arduino when DTR comes on, and an ESP32 while RTS alone is on.
// serialport does not keep them from doing so by accident, and this file makes up for that.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SerialPort } from 'serialport';
import { loadSerialAddon } from './serial-addon.ts';
import type { Signals } from './link.ts';

const RESET_PULSE_MS = 100;
const STTY_MS = 2000;

/** Null while the port is closed. */
export const descriptorOf = (port: SerialPort): number | null =>
  (port.port as { fd: number | null } | undefined)?.fd ?? null;

/**
 * Has the system leave the lines as they are when an open port is closed. serialport can set the
 * HUPCL flag but never clears it, and a port starts with it set. Gives whether it worked.
 */
export function keepLinesOnClose(path: string): Promise<boolean> {
  if (process.platform === 'win32') return Promise.resolve(true);
  // By path, because a child that inherits the descriptor would make it blocking. On macOS, the
  // PATH may lead to GNU's stty, which has other flags.
  const [program, flag] = process.platform === 'darwin' ? ['/bin/stty', '-f'] : ['stty', '-F'];
  return new Promise((resolve) =>
    execFile(program, [flag, path, '-hupcl'], { timeout: STTY_MS }, (error) => resolve(!error)),
  );
}

/** The DTR and RTS of one open port. */
export class ControlLines {
  /** As they are after opening. */
  private levels: Signals = {
    dtr: process.platform !== 'win32',
    rts: process.platform !== 'win32',
  };

  constructor(private readonly port: SerialPort) {}

  /** False if they cannot be set. */
  async set({ dtr, rts }: Signals): Promise<boolean> {
    // On Windows serialport changes RTS before DTR, which would leave RTS alone on for a moment.
    const needsDtrFirst = process.platform === 'win32' && dtr && rts && !this.levels.dtr;
    if (needsDtrFirst && !(await this.apply({ dtr, rts: this.levels.rts }))) return false;
    return this.apply({ dtr, rts });
  }

  /** Resets the board, and leaves the lines at `signals`. */
  async reset(signals: Signals): Promise<boolean> {
    if (!(await this.set({ dtr: false, rts: true }))) return false;
    await sleep(RESET_PULSE_MS);
    await this.set({ dtr: false, rts: false });
    await sleep(RESET_PULSE_MS);
    await this.set(signals);
    return true;
  }

  private async apply(signals: Signals): Promise<boolean> {
    const isSet =
      (await new Promise<boolean>((resolve) =>
        this.port.set(signals, (error) => resolve(!error)),
      )) || this.applyWithoutBreak(signals);
    if (isSet) this.levels = signals;
    return isSet;
  }

  private applyWithoutBreak({ dtr, rts }: Signals): boolean {
    const descriptor = descriptorOf(this.port);
    return descriptor !== null && (loadSerialAddon()?.setSignals(descriptor, dtr, rts) ?? false);
  }
}

/** Why a port's lines could not be set. */
export function whyNoLines(): string {
  return process.platform === 'linux' && !loadSerialAddon()
    ? "The port has no DTR and RTS lines, or it needs Snout's serial addon to set them: install a C compiler, then install Snout again."
    : 'The port has no DTR and RTS lines that can be set.';
}
