import { expect, onTestFinished, test } from 'vitest';
import { SimulatedBoard } from '../../../../app/bench/simulator/board.ts';
import { METHODS } from '../../../../app/bench/wire/methods.ts';
import { DeviceSession } from '../../../../app/bench/wire/session.ts';
import { analyserFor } from '../../../firmware/capture.ts';

function bench() {
  const board = new SimulatedBoard();
  const send = (bytes) => setImmediate(() => board.receive(bytes));
  const session = new DeviceSession(send, () => {}, { rpcLogging: false });
  board.attach((bytes) => setImmediate(() => session.receive(bytes)));
  onTestFinished(() => board.detach());
  session.linkUp();
  return { board, client: session.client };
}

test("the simulated board's snapshot shows no fault, and each thread's state", async () => {
  const report = analyserFor(null)(await bench().client.snapshot());
  expect(report).toMatchObject({ diagnosis: { kind: 'no-fault' }, activeThread: 'radio' });
  expect(report.threads.at(-1)).toMatchObject({ name: 'idle', state: 'READY' });
});

test('a lost piece is an error, and not a shorter snapshot', async () => {
  const { board, client } = bench();
  let packets = 0;
  board.faults.outgoing = (bytes, packet) =>
    packet?.methodId === METHODS.snapshot.methodId && ++packets === 2 ? null : bytes;
  await expect(client.snapshot()).rejects.toThrow('Part of the snapshot was lost');
});

test('firmware without the method is told what to add', async () => {
  const { board, client } = bench();
  board.server.serve(METHODS.snapshot, { open: (_, call) => call.refuse('NOT_FOUND') });
  await expect(client.snapshot()).rejects.toThrow('add snout_snapshot_service');
});
