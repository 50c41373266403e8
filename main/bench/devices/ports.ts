import { basename } from 'node:path';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import { resolvedPath } from '../../base/stat.ts';

/** As serialport lists it. Its own type does not survive module resolution. */
type ListedPort = { path: string } & Partial<
  Record<
    'manufacturer' | 'vendorId' | 'productId' | 'serialNumber' | 'locationId' | 'pnpId',
    string
  >
>;

export interface Port {
  path: string;
  manufacturer: string | null;
  /** Four hex digits each. Null for a port that is not on USB. */
  vendorId: string | null;
  productId: string | null;
  serialNumber: string | null;
  /** The USB socket that it is plugged into. */
  location: string | null;
  /** Which of a board's several ports it is. */
  interface: string | null;
}

/** What a board is known by when it comes back under another path. Plain JSON. */
export interface PortIdentity extends Port {
  /** Another board has been seen with the same serial number, as cheap adapters have. */
  hasTwin: boolean;
}

/** serialport gives no location on Linux, where sysfs has it as `1-2.4:1.0`. */
function linuxPlace(path: string): string[] {
  if (process.platform !== 'linux') return [];
  const device = resolvedPath(`/sys/class/tty/${basename(path)}/device`);
  return /\/(\d+-[\d.]+):\d+\.(\d+)(?:\/[^/]+)?$/.exec(device)?.slice(1) ?? [];
}

/** The machine's serial ports, those on USB first. Pseudo-terminals are not among them. */
export async function listPorts(): Promise<Port[]> {
  const { SerialPort } = await import('serialport');
  const found = await (SerialPort.list() as Promise<ListedPort[]>).catch(
    (error: NodeJS.ErrnoException) => {
      const cause =
        error.code === 'ENOENT'
          ? 'udevadm is missing. Install udev, or give the port by its path.'
          : messageOf(error);
      throw new SnoutError('UNAVAILABLE', `The serial ports cannot be listed: ${cause}`);
    },
  );
  const ports = found.map((port): Port => {
    const [location, index] = linuxPlace(port.path);
    return {
      path: port.path,
      manufacturer: port.manufacturer ?? null,
      vendorId: port.vendorId?.toLowerCase() ?? null,
      productId: port.productId?.toLowerCase() ?? null,
      serialNumber: port.serialNumber || null,
      location: location ?? port.locationId ?? null,
      interface: index ?? /&MI_(\w\w)/.exec(port.pnpId ?? '')?.[1] ?? null,
    };
  });
  return ports.sort(
    (a, b) =>
      Number(!a.vendorId) - Number(!b.vendorId) ||
      a.path.localeCompare(b.path, 'en', { numeric: true }),
  );
}

/** macOS has two names for a port, /dev/tty.NAME and /dev/cu.NAME. This gives the other one. */
export const macTwinOf = (path: string): string =>
  path.replace(/^\/dev\/(tty|cu)\./, (_, kind) => (kind === 'cu' ? '/dev/tty.' : '/dev/cu.'));

/** Whether two paths lead to one port, also through a link or its other name on macOS. */
export function isSamePort(one: string, other: string): boolean {
  const resolved = resolvedPath(one);
  return [resolved, macTwinOf(resolved)].includes(resolvedPath(other));
}

/** Where to open a board that is now `listed`. Only /dev/tty.NAME is listed, but /dev/cu.NAME may be wanted. */
export const pathLike = (wanted: string, listed: string): string =>
  wanted.startsWith('/dev/cu.') && listed.startsWith('/dev/tty.') ? macTwinOf(listed) : listed;

/** The ports that differ from this one only in where they are plugged in. */
function lookalikes(known: Port, ports: Port[]): Port[] {
  const keys = ['vendorId', 'productId', 'serialNumber', 'interface'] as const;
  return ports.filter((port) => keys.every((key) => port[key] === known[key]));
}

/** Notes whether another board like it is plugged in elsewhere. */
export function identify(known: Port & { hasTwin?: boolean }, ports: Port[]): PortIdentity {
  const isElsewhere = (port: Port): boolean =>
    known.location ? port.location !== known.location : port.path !== known.path;
  return { ...known, hasTwin: known.hasTwin || lookalikes(known, ports).some(isElsewhere) };
}

/** Finds a board by its serial number, and then by its location. It never picks one of two. */
export function findAgain(known: PortIdentity, ports: Port[]): Port {
  const alike = lookalikes(known, ports);
  if (alike.length === 1 && known.serialNumber !== null && !known.hasTwin) return alike[0]!;
  const inPlace = alike.filter(({ location }) => location !== null && location === known.location);
  if (inPlace.length === 1) return inPlace[0]!;
  // Several ports in one socket are one board, whose paths the system keeps apart.
  const candidates =
    known.location === null && alike.length === 1 && !known.hasTwin ? alike : inPlace;
  const samePath = candidates.find(({ path }) => path === known.path);
  if (samePath) return samePath;
  if (alike.length === 0)
    throw new SnoutError('NOT_FOUND', `${known.path}: The board is not plugged in.`);
  throw new SnoutError(
    'FAILED_PRECONDITION',
    `${known.path}: Nothing tells whether the board is the one at ${alike.map(({ path }) => path).join(' or ')}. Plug it into the same USB socket as before, or choose its port.`,
  );
}
