/** The levels of a serial port's control lines. They are always set together. */
export interface Signals {
  dtr: boolean;
  rts: boolean;
}

/** As the system leaves them on opening. */
export const BOTH_ON: Signals = { dtr: true, rts: true };

export interface LinkEvents {
  data(bytes: Uint8Array): void;
  /** The other end went away. It is not called after `close`. */
  lost(): void;
  /** Reports a problem of a link that still works. Null clears the warning. */
  warned(topic: 'signals' | 'closing' | 'sharing', warning: string | null): void;
}

/** An open byte link. It delivers nothing until the first `resume`. */
export interface Link {
  /** Such as a port's path, or `host:port`. */
  readonly name: string;
  write(bytes: Uint8Array): void;
  pause(): void;
  resume(): void;
  /** False where the link has no such lines. */
  setSignals?(signals: Signals): Promise<boolean>;
  setBaudRate?(baudRate: number): Promise<void>;
  /** Resets the board by wire, and leaves the lines at `signals`. False where that cannot be done. */
  reset?(signals: Signals): Promise<boolean>;
  /** Sends the bytes that are waiting, up to a time limit, and closes the link. */
  close(): Promise<void>;
}

/** Opens a device's link, the first time and whenever it has to be found again. */
export type Connector = (
  events: LinkEvents,
  reason: 'first' | 'just-lost' | 'again',
) => Promise<Link>;

/** How long a closing link may take to send what waits. */
export const DRAIN_MS = 1000;
