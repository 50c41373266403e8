// A responder's transfer blocks until the initiator clocks it, and only a signal is sure to end the
// wait. So it runs in this process, which a cancel kills.
import { toFailure, type Failure } from '../../../app/base/error.ts';
import type { SpiBus, SpiSettings } from '../../../app/chips/bus/spi.ts';
import { openSpidev } from './spidev.ts';

export type ResponderRequest = { path: string; settings: SpiSettings } | { reply: Uint8Array };
export type ResponderAnswer = { received: Uint8Array } | { failure: Failure };

let bus: SpiBus;

async function answer(request: ResponderRequest): Promise<Uint8Array> {
  if ('reply' in request) return (await bus.transfer([request.reply]))[0]!;
  bus = await openSpidev(request.path, request.settings);
  return new Uint8Array();
}

const send = (message: ResponderAnswer): unknown => process.send?.(message);

process.on('message', (request: ResponderRequest) => {
  answer(request).then(
    (received) => send({ received }),
    (error) => send({ failure: toFailure(error) }),
  );
});
// Ctrl-C reaches the whole process group, and is the parent's to handle.
process.on('SIGINT', () => {});
// An ordinary exit would wait for the blocked thread.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
