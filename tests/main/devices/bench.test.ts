import { expect, onTestFinished, test } from 'vitest';
import { METHODS, sameMethod } from '../../../app/wire/methods.ts';
import devicesService from '../../../main/services/devices.ts';
import { readBytes, root } from '../../support/paths.ts';
import { openTriage } from '../../support/triage.ts';
import { listen, quickBoard, serveBoard, until } from '../../support/wire.ts';

function openService() {
  const triage = openTriage();
  const service = devicesService({
    store: () => triage.store,
    triage: () => triage,
    emit() {},
    onClose: (close) => onTestFinished(close),
  });
  return {
    service,
    connect: ({ address }, settings) =>
      service.connect({ connection: { kind: 'socket', address, ...settings } }),
    device: () => service.bench().devices[0],
  };
}

test('a request is refused while Snout listens, and only a choice of RPC is remembered as one', async () => {
  const { service, connect, device } = openService();
  const written = [];
  const far = await listen((socket) => socket.on('data', (bytes) => written.push(bytes)));
  const remembered = async () => (await service.choices()).recent[0].protocol;
  const id = await connect(far, { protocol: 'quiet' });
  await expect(service.threads({ id })).rejects.toThrow(/sent no HDLC frame.*Use RPC/);
  await expect(service.act({ id, action: 'reboot' })).rejects.toThrow(/sent no HDLC frame/);
  service.sendText({ id, text: 'help\n' });
  await until(() => written.length > 0);
  expect([String(Buffer.concat(written)), await remembered()]).toEqual(['help\n', 'quiet']);

  await service.act({ id, action: 'use-rpc' });
  await until(() => written.length > 1);
  expect([device().speaksRpc, await remembered()]).toEqual([true, 'rpc']);
  await service.act({ id, action: 'listen-first' });
  expect([device().speaksRpc, await remembered()]).toEqual([false, 'quiet']);
});

test('what is flashed during a release has to send a frame again, and holds no old crash', async () => {
  const { service, connect, device } = openService();
  const board = quickBoard();
  board.files[0].data = readBytes(`${root}/resources/samples/crashes/null-call.snapshot`);
  const id = await connect(await serveBoard(board), { protocol: 'quiet' });
  await until(() => device().heldCrashes.length === 1);
  await service.act({ id, action: 'release' });
  expect(device()).toMatchObject({ speaksRpc: false, heldCrashes: [] });

  const heard = [];
  board.faults = { outgoing: () => null, losesIncoming: (packet) => void heard.push(packet) };
  await service.act({ id, action: 'resume' });
  await expect(service.files({ id })).rejects.toThrow(/sent no HDLC frame/);
  board.faults.outgoing = undefined;
  await until(() => device().heldCrashes.length === 1);
  expect(sameMethod(heard[0], METHODS.listen)).toBe(true);
});

test('connecting again applies the new settings to the same device and capture', async () => {
  const { service, connect, device } = openService();
  const far = await serveBoard(quickBoard());
  const wrong = { channelId: 2, protocol: 'rpc' };
  const [id, twin] = await Promise.all([connect(far, wrong), connect(far, wrong)]);
  const { captureId } = service.bench();
  expect([twin, await connect(far, { channelId: 1, protocol: 'rpc' })]).toEqual([id, id]);
  expect(await service.threads({ id })).toHaveLength(6);
  expect(service.bench()).toMatchObject({ captureId, devices: [{ connection: { channelId: 1 } }] });

  await service.act({ id, action: 'release' });
  await connect(far, { protocol: 'rpc' });
  expect(device().status).toBe('connected');
});
