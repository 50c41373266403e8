import { SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns } from '../../../../../app/base/text.ts';
import type { StackUsage } from '../../../../../app/bench/wire/reports.ts';
import { RESTART_SIGNS } from '../../../../../app/bench/wire/restart-signs.ts';
import { listPorts } from '../../../../bench/devices/ports.ts';
import { describePorts, tokensOf } from '../../connection.ts';
import { printJson, printLines, tell } from '../../output.ts';
import { withDevice, withRequests } from '../../with-device.ts';
import type { DeviceCommandOptions } from './declare.ts';

const BAR_CELLS = 20;
const WARNINGS = { 'near-limit': 'NEAR THE LIMIT', overflow: 'FULL: it has probably overflowed' };

export async function ports({ json }: DeviceCommandOptions): Promise<void> {
  const found = await listPorts();
  if (json) printJson(found);
  else if (found.length > 0) printLines(describePorts(found));
  else tell('There is no serial port. Plug a board in.');
}

export async function echo(text: string, options: DeviceCommandOptions): Promise<void> {
  const msg = await withDevice(options, ({ client }, request) => client.echo(text, request));
  if (options.json) printJson({ msg });
  else printLines([msg]);
  if (msg !== text)
    throw new SnoutError('INTERNAL', 'The device sent back another text than it was sent.');
}

function stackRow(
  { name, state, current, peak, limit, suggestedSize, warning }: StackUsage,
  hasStates: boolean,
): (string | number)[] {
  const cells = (bytes: number | null): number =>
    Math.min(BAR_CELLS, Math.round(((bytes ?? 0) / limit!) * BAR_CELLS));
  const bar = limit
    ? `[${'#'.repeat(cells(current)).padEnd(cells(peak), '=').padEnd(BAR_CELLS, '.')}]`
    : '';
  const share = limit && peak !== null ? ` ${Math.round((100 * peak) / limit)}%` : '';
  return [
    name ?? '(no name)',
    current ?? '?',
    peak ?? '?',
    limit ?? '?',
    suggestedSize ?? '?',
    ...(hasStates ? [state ?? '?'] : []),
    bar + share,
    warning ? WARNINGS[warning] : '',
  ];
}

export async function threads(
  name: string | undefined,
  options: DeviceCommandOptions,
): Promise<void> {
  const tokens = await tokensOf(options);
  // All are asked for, because the device may know a name only as a token.
  const all = await withRequests(options, (device, request) => device.threads(tokens, request));
  const stacks = all.filter((stack) => name === undefined || stack.name === name);
  if (stacks.length === 0 && name !== undefined)
    throw new SnoutError('ABORTED', `The device has no thread named ${name}.`);
  // A stock Pigweed device sends no states.
  const hasStates = stacks.some(({ state }) => state !== null);
  if (options.json) printJson(stacks);
  else if (stacks.length === 0)
    tell('The device reports no threads. Its kernel may be unable to measure stacks.');
  else
    printLines(
      alignColumns([
        ['Thread', 'Current', 'Peak', 'Limit', 'Suggested', ...(hasStates ? ['State'] : [])],
        ...stacks.map((stack) => stackRow(stack, hasStates)),
      ]),
    );
}

export async function metrics(options: DeviceCommandOptions): Promise<void> {
  const tokens = await tokensOf(options);
  const found = await withRequests(options, (device, request) => device.metrics(tokens, request));
  if (options.json) printJson(found);
  else if (found.length === 0) tell('The device has no metrics.');
  else
    printLines(
      alignColumns(found.map(({ path, value }) => [path.join('/'), String(value ?? '?')])),
    );
}

export async function reboot(options: DeviceCommandOptions & { reset?: boolean }): Promise<void> {
  if (options.reset) {
    await withDevice(options, (device) => device.reset());
    return options.json ? printJson({ requested: 'reset' }) : tell('The reset was sent.');
  }
  const sign = await withDevice(options, ({ client }, request) => client.reboot(request));
  if (options.json) printJson({ requested: 'reboot', sign });
  else tell(RESTART_SIGNS[sign]);
}
