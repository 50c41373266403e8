import { closedBus } from './errors.ts';
import {
  changeSpiSettings,
  checkSpiTransfer,
  DEFAULT_SPI_SETTINGS,
  DEFAULT_SPI_TRANSFER_BYTES,
} from './spi.ts';
import type { SpiBus, SpiSettings, SpiTransferOptions } from './spi.ts';

/** A chip as the bus sees it. */
export interface SimulatedSpiTarget {
  select(settings: SpiSettings): void;
  /** Returns the byte that goes out while `byte` comes in. */
  exchange(byte: number): number;
  deselect(): void;
}

export class SimulatedSpiBus implements SpiBus {
  readonly kind = 'spi';
  readonly capabilities = { maxTransferBytes: DEFAULT_SPI_TRANSFER_BYTES };
  settings = DEFAULT_SPI_SETTINGS;
  private isSelected = false;
  private isClosed = false;

  constructor(
    private readonly target: SimulatedSpiTarget,
    readonly name = 'the simulated SPI bus',
  ) {}

  configure(changes: Partial<SpiSettings>): Promise<void> {
    return this.whileOpen(() => {
      this.settings = changeSpiSettings(this.settings, changes);
    });
  }

  transfer(segments: readonly Uint8Array[], options?: SpiTransferOptions): Promise<Uint8Array[]> {
    return this.whileOpen(() => {
      const lengths = segments.map((segment) => segment.length);
      checkSpiTransfer(this, lengths);
      if (!this.isSelected) this.target.select(this.settings);
      this.isSelected = true;
      const received = segments.map((segment) =>
        Uint8Array.from(segment, (byte) => this.target.exchange(byte)),
      );
      if (!options?.holdSelect) this.deselect();
      return received;
    });
  }

  close(): Promise<void> {
    this.deselect();
    this.isClosed = true;
    return Promise.resolve();
  }

  private deselect(): void {
    if (this.isSelected) this.target.deselect();
    this.isSelected = false;
  }

  private whileOpen<T>(work: () => T): Promise<T> {
    if (this.isClosed) return Promise.reject(closedBus(this.name));
    return new Promise((resolve) => resolve(work()));
  }
}
