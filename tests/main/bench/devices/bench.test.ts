import { expect, onTestFinished, test } from 'vitest';
import { encodeFrame } from '../../../../app/bench/wire/hdlc.ts';
import { METHODS, sameMethod } from '../../../../app/bench/wire/methods.ts';
import devicesService from '../../../../main/services/devices.ts';
import { readBytes, root } from '../../../support/paths.ts';
import { openTriage } from '../../../support/triage.ts';
import { listen, quickBoard, serveBoard, until } from '../../../support/wire.ts';

/** As the window connects by default. */
const LISTENING = { protocol: 'quiet', listenFirst: true };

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
  const id = await connect(far, LISTENING);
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
  const id = await connect(await serveBoard(board), LISTENING);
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

test('the default asks for logs at once and is remembered as given, and `quiet` makes a call', async () => {
  const { service, connect } = openService();
  const written = [];
  await connect(await listen((socket) => socket.on('data', (bytes) => written.push(bytes))));
  await until(() => written.length > 0);
  expect((await service.choices()).recent[0].protocol).toBeUndefined();

  // As a firmware that speaks only when it is asked.
  const board = quickBoard();
  board.faults.outgoing = (bytes, packet) =>
    packet && packet.serviceId !== METHODS.listen.serviceId ? bytes : null;
  const id = await connect(await serveBoard(board), { protocol: 'quiet' });
  expect(await service.threads({ id })).toHaveLength(6);
});

test('a shell that takes the place of an RPC device on a lost link gets only what is typed', async () => {
  const { service, connect, device } = openService();
  const [sockets, written] = [[], []];
  const far = await listen((socket) => {
    if (sockets.push(socket) === 1) socket.resume().write(encodeFrame(1, Buffer.from('boot')));
    else socket.on('data', (bytes) => written.push(bytes));
  });
  const id = await connect(far, LISTENING);
  await until(() => device().speaksRpc);
  sockets[0].destroy();
  await until(() => sockets.length === 2 && device().status === 'connected');
  service.sendText({ id, text: 'help\n' });
  await until(() => Buffer.concat(written).includes('help'));
  expect([String(Buffer.concat(written)), device().speaksRpc]).toEqual(['help\n', false]);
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
