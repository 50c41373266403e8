import { Timer } from '../../base/timer.ts';
import { METHODS } from './methods.ts';
import { NO_BYTES, PacketType } from './packet.ts';
import type { DeviceError, RpcClient } from './rpc-client.ts';

/** The wait before asking again, after a restart or after the stream has ended. */
const AGAIN_MS = 500;
/** A device can restart silently, and then sends no logs until it is asked again. */
const SILENCE_MS = 5000;
/** How often a device that prints text and has never sent a frame is asked, for each connection. */
const MAX_BLIND_REQUESTS = 8;

/** Keeps `Logs.Listen` open. The entries themselves go to the log decoder, whatever their call id. */
export class LogListener {
  private call: ReturnType<RpcClient['open']> | undefined;
  private readonly timer = new Timer();
  private isActive = false;
  private isHurried = false;
  private hasPrinted = false;
  private heardLogs = false;
  private blindRequests = 0;

  constructor(
    private readonly rpc: RpcClient,
    private readonly isFramed: () => boolean,
  ) {}

  start(): void {
    if (this.isActive) return;
    this.isActive = true;
    this.hasPrinted = false;
    this.blindRequests = 0;
    this.ask();
  }

  /** Sends nothing: a cancelled stream would stay closed for the next program that only reads. */
  stop(): void {
    this.isActive = this.isHurried = false;
    this.call = undefined;
    this.timer.stop();
  }

  /** Plain text may mean a reboot, after which the device has forgotten the call. */
  noteText(): void {
    this.hasPrinted = true;
    this.askSoon();
  }

  noteEntry(): void {
    this.heardLogs = true;
  }

  askSoon(): void {
    this.heardLogs = false;
    if (!this.isActive || this.isHurried) return;
    this.isHurried = true;
    // Unanswered requests get further apart, so that the last ones come after a boot loader that
    // prints a lot.
    const delay = this.isFramed()
      ? AGAIN_MS
      : Math.min(AGAIN_MS * 2 ** this.blindRequests, SILENCE_MS);
    this.timer.start(delay, () => this.check());
  }

  private check(): void {
    this.isHurried = false;
    if (this.heardLogs && this.call?.isOpen) this.wait();
    else if (this.isFramed() || !this.hasPrinted || ++this.blindRequests < MAX_BLIND_REQUESTS)
      this.ask();
    else this.wait();
  }

  private wait(): void {
    this.heardLogs = false;
    this.timer.start(SILENCE_MS, () => this.check());
  }

  private ask(): void {
    const { rpc } = this;
    this.wait();
    // The same id replaces the call on the device, and loses nothing.
    if (this.call?.isOpen) return rpc.send(METHODS.listen, this.call.id, PacketType.REQUEST);
    // A device serves one listener, and id 0 closes the one that an earlier program left.
    rpc.send(METHODS.listen, 0, PacketType.CLIENT_ERROR, NO_BYTES, 'CANCELLED');
    const call = rpc.open(METHODS.listen);
    this.call = call;
    const ended = (error?: DeviceError): void => {
      if (this.call !== call) return;
      if (error?.status !== 'NOT_FOUND') return this.askSoon();
      this.isHurried = false;
      this.timer.stop();
    };
    call.done.then(() => ended(), ended);
  }
}
