import { toFailure } from '../../../app/base/error.ts';
import type { Connection, PortChoice } from '../../../app/bench/devices/model.ts';
import type { Store } from '../../store/store.ts';
import { isSamePort, listPorts, type Port } from './ports.ts';

const MAX_REMEMBERED = 50;

interface Remembered {
  key: string;
  connection: Connection;
}

/** A USB board is the same board under whatever path it gets. */
function keyOf({
  path,
  vendorId,
  productId,
  serialNumber,
  location,
  interface: part,
}: Port): string {
  const identity = serialNumber ?? location;
  return identity === null ? path : [vendorId, productId, identity, part].join(':');
}

const all = (store: Store): Remembered[] => store.setting<Remembered[]>('connections') ?? [];

/** `pathNow` is where a serial board is now, if it has moved since it was connected. */
export async function remember(
  store: Store,
  connection: Connection,
  pathNow = connection.address,
): Promise<void> {
  if (connection.kind === 'simulator') return;
  const ports = connection.kind === 'serial' ? await listPorts().catch(() => []) : [];
  const port = ports.find(({ path }) => isSamePort(path, pathNow));
  const key = port ? keyOf(port) : connection.address;
  store.write(() =>
    store.setSetting(
      'connections',
      [{ key, connection }, ...all(store).filter((other) => other.key !== key)].slice(
        0,
        MAX_REMEMBERED,
      ),
    ),
  );
}

/** The ports that are plugged in, and the earlier connections that are known only by their address. */
export async function connectionChoices(
  store: Store,
): Promise<{ ports: PortChoice[]; problem: string | null; recent: Connection[] }> {
  const known = all(store);
  const recent = known
    .filter(({ key, connection }) => key === connection.address)
    .map(({ connection }) => connection);
  try {
    const ports = (await listPorts()).map((port) => ({
      path: port.path,
      description: [port.manufacturer, port.serialNumber].filter(Boolean).join(', '),
      remembered: known.find(({ key }) => key === keyOf(port))?.connection ?? null,
    }));
    return { ports, problem: null, recent };
  } catch (error) {
    return { ports: [], problem: toFailure(error).message, recent };
  }
}
