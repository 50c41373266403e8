import { analyseSnapshot } from '../../../app/crash/analysis/analyse.ts';
import { openSnapshot } from '../../../app/crash/analysis/steps.ts';
import { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import { describeExtras, extendReport } from '../../../app/crash/project-data/extras.ts';
import { toChromeTrace } from '../../../app/crash/trace/chrome-trace.ts';
import { readTrace } from '../../../app/crash/trace/read-trace.ts';
import { layOut } from '../../../app/crash/trace/timeline.ts';
import { traceLines } from '../../../app/crash/trace/trace-text.ts';
import { TokenDatabase } from '../../../app/firmware/tokens/database.ts';
import { readMessageTypes } from '../../../main/crash/protos/message-types.ts';
import { THERMOSTAT_PROTO, thermostatFields, thermostatTrace } from '../../support/project-data.ts';
import { encodeSnapshot } from '../../support/snapshots.ts';
import { mutateBytes } from '../mutate/bytes.ts';
import { mutateProtobuf } from '../mutate/protobuf.ts';
import { mutateText } from '../mutate/text.ts';
import { choiceFor, type Target } from '../target.ts';
import { concatBytes, decodeUtf8 } from '../../../app/base/bytes.ts';

function useTrace(bytes: Uint8Array, tokens: TokenDatabase) {
  const trace = readTrace(bytes, tokens);
  layOut(trace.events);
  traceLines(trace, 1000);
  toChromeTrace([{ name: '', events: trace.events }], null);
}

export function trace(): Target {
  const writer = thermostatTrace(2);
  const [seed, tokens] = [writer.bytes(), writer.tokens()];
  return { make: (random) => mutateBytes(seed, random), read: (input) => useTrace(input, tokens) };
}

/** An input is the string of the token that a sound trace uses for its event with data. */
export function traceToken(): Target {
  const writer = thermostatTrace(2);
  const [bytes, entries] = [writer.bytes(), writer.entries()];
  const at = entries.findIndex(({ text }) => text.includes('map_fmt'));
  const seeds = entries.map(({ text }) => text).filter((text) => text.includes('@'));
  const phrases = ['|', '@pw_py_struct_fmt:', '<', '9999999s', 'x', 'p', 'e', 'Q', '{a:'];
  return {
    make: (random) => mutateText(random.pick([...seeds, entries[at].text]), random, phrases),
    read: (input) =>
      useTrace(
        bytes,
        new TokenDatabase(entries.with(at, { ...entries[at], text: decodeUtf8(input) })),
      ),
  };
}

export function projectFields(): Target {
  const head = encodeSnapshot({ metadata: { projectName: 'thermostat' } });
  const messages = readMessageTypes([THERMOSTAT_PROTO], undefined, () => {});
  const catalog = new FirmwareCatalog({ offered: [], builds: [], rules: [] }, new TokenDatabase());
  const fields = thermostatFields();
  return {
    make: (random) => concatBytes([head, mutateProtobuf(fields, random)]),
    read(input) {
      const declarations = { messages: choiceFor(input, [messages, messages, []]), chosen: [] };
      const settings = () => ({ declarations, ticksPerSecond: null });
      const opened = openSnapshot(input, catalog);
      const report = analyseSnapshot(input, catalog);
      extendReport(report, describeExtras(input, opened, settings), 'text');
    },
  };
}
