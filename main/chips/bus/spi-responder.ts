import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { closedBus, unsupported } from '../../../app/chips/bus/errors.ts';
import {
  changeSpiSettings,
  checkSpiTransfer,
  DEFAULT_SPI_SETTINGS,
  responderBusy,
} from '../../../app/chips/bus/spi.ts';
import type { SpiCompletion, SpiResponder, SpiSettings } from '../../../app/chips/bus/spi.ts';
import { BUILT } from '../../base/places.ts';
import type { ResponderAnswer, ResponderRequest } from './responder-process.ts';
import { roleOf, spidevCapabilities } from './spidev.ts';

/** Opens the spidev device of a controller in target mode. */
export async function openSpiResponder(
  path: string,
  changes: Partial<SpiSettings> = {},
): Promise<SpiResponder> {
  if (roleOf(path) === 'initiator') {
    const remedy =
      'It drives the clock itself. Put its controller in target mode in the device tree.';
    throw unsupported(path, 'respond', remedy);
  }
  const responder = new SpidevResponder(path, changeSpiSettings(DEFAULT_SPI_SETTINGS, changes));
  await responder.start();
  return responder;
}

/** spidev tells nothing of a transfer that was cut short. */
const cancelled = (): SpiCompletion => ({ status: 'CANCELLED', received: new Uint8Array() });

class SpidevResponder implements SpiResponder {
  readonly capabilities = spidevCapabilities();
  private child: ChildProcess | undefined;
  private ended: Promise<unknown> = Promise.resolve();
  private waiting: { isCancelled: boolean } | undefined;
  private isClosed = false;

  constructor(
    readonly name: string,
    readonly settings: SpiSettings,
  ) {}

  async start(): Promise<void> {
    const child = fork(join(BUILT, 'main/spi-responder.cjs'), {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.child = child;
    this.ended = new Promise((resolve) => child.once('exit', resolve).on('error', resolve));
    try {
      await this.ask({ path: this.name, settings: this.settings });
    } catch (error) {
      if (this.child === child) this.stop();
      throw error;
    }
  }

  async respond(reply: Uint8Array, receiveLength: number): Promise<SpiCompletion> {
    if (this.isClosed) throw closedBus(this.name);
    if (this.waiting) throw responderBusy(this.name);
    checkSpiTransfer(this, [reply.length]);
    checkSpiTransfer(this, [receiveLength]);
    const padded = new Uint8Array(Math.max(reply.length, receiveLength));
    padded.set(reply);
    const request = (this.waiting = { isCancelled: false });
    try {
      if (!this.child?.connected) {
        await this.ended;
        if (!request.isCancelled) await this.start();
      }
      if (request.isCancelled) return cancelled();
      const received = await this.ask({ reply: padded });
      return { status: 'OK', received: received.slice(0, receiveLength) };
    } catch (error) {
      if (request.isCancelled) return cancelled();
      throw error;
    } finally {
      if (this.waiting === request) this.waiting = undefined;
    }
  }

  cancel(): void {
    if (!this.waiting) return;
    this.waiting.isCancelled = true;
    this.waiting = undefined;
    this.stop();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.cancel();
    this.stop();
    await this.ended;
  }

  private stop(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }

  private ask(request: ResponderRequest): Promise<Uint8Array> {
    const { child } = this;
    return new Promise((resolve, reject) => {
      const settle = (answer?: ResponderAnswer): void => {
        child?.off('message', settle).off('exit', onEnd).off('error', onEnd);
        if (!answer) reject(new SnoutError('INTERNAL', `The responder on ${this.name} has ended.`));
        else if ('received' in answer) resolve(answer.received);
        else reject(new SnoutError(answer.failure.status, answer.failure.message));
      };
      const onEnd = (): void => settle();
      if (!child) return onEnd();
      child.on('message', settle).on('exit', onEnd).on('error', onEnd).send(request);
    });
  }
}
