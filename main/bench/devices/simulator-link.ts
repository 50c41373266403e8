import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { SimulatedBoard } from '../../../app/bench/simulator/board.ts';
import { SAMPLES } from '../../base/places.ts';
import { readBytesSync } from '../../base/read.ts';
import type { Link, LinkEvents } from './link.ts';

export const SIMULATOR_NAME = 'Simulated board';

/** A board whose crashes are the sample ones, which the sample firmware explains. */
export function sampleBoard(): SimulatedBoard {
  const folder = join(SAMPLES, 'crashes');
  const names = readdirSync(folder)
    .filter((name) => name.endsWith('.snapshot'))
    .sort();
  return new SimulatedBoard({
    listsStates: true,
    snapshots: names.map((name) => readBytesSync(join(folder, name))),
  });
}

/** Bytes cross in a later turn of the event loop, as they would on a wire. */
export function openSimulator(board: SimulatedBoard, events: LinkEvents): Link {
  const waiting: Uint8Array[] = [];
  let isPaused = true;
  const deliver = (): void => {
    while (!isPaused && waiting.length > 0) events.data(waiting.shift()!);
  };
  const hold = (isHeld: boolean): void => {
    board.hold((isPaused = isHeld));
    setImmediate(deliver);
  };
  board.attach((bytes) => {
    if (waiting.push(bytes) === 1) setImmediate(deliver);
  });
  return {
    name: SIMULATOR_NAME,
    write: (bytes) => void setImmediate(() => board.receive(bytes)),
    pause: () => hold(true),
    resume: () => hold(false),
    reset() {
      board.reboot();
      return Promise.resolve(true);
    },
    close() {
      isPaused = true;
      board.detach();
      return Promise.resolve();
    },
  };
}
