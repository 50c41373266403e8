import { alignColumns, toSafeJson } from '../../../../../app/base/text.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../../../app/bench/wire/device-client.ts';
import { deviceStreams } from '../../../../../app/bench/wire/methods.ts';
import { RESTART_SIGNS } from '../../../../../app/bench/wire/restart-signs.ts';
import { DeviceError } from '../../../../../app/bench/wire/rpc-client.ts';
import { parseExactJson } from '../../../../bench/devices/json-method.ts';
import { ProtoLibrary } from '../../../../bench/devices/proto-library.ts';
import { print, printJson, printLines, tell, warn } from '../../output.ts';
import { withDevice } from '../../with-device.ts';
import type { DeviceCommandOptions } from './declare.ts';

interface CallOptions extends DeviceCommandOptions {
  proto?: string[];
  protoPath?: string[];
}

function listMethods({ methods }: ProtoLibrary, json: boolean | undefined): void {
  const forms = methods.map((method) => method.form());
  if (json) return printJson(forms);
  const rows = forms.map(({ name, kind, messages, requestType }) => [
    name,
    kind,
    messages[requestType]!.map((field) => field.name).join(', '),
  ]);
  printLines(alignColumns(rows));
}

const isTimeUp = (error: unknown): error is DeviceError =>
  error instanceof DeviceError && error.origin === 'host' && error.status === 'DEADLINE_EXCEEDED';

export async function call(
  name: string | undefined,
  texts: string[],
  options: CallOptions,
): Promise<void> {
  const library = new ProtoLibrary(options.proto, options.protoPath);
  library.warnings.forEach(warn);
  if (name === undefined) return listMethods(library, options.json);
  const method = library.find(name);
  const requests = texts.map(parseExactJson);
  // A mistake shows before the port is touched.
  method.encodeAll(requests);
  const isStream = deviceStreams(method.method);
  await withDevice(
    options,
    async ({ client }, { signal, timeoutMs = isStream ? undefined : DEFAULT_TIMEOUT_MS }) => {
      let hasAnswered = false;
      const onAnswer = (answer: unknown): void => {
        hasAnswered = true;
        print(`${toSafeJson(answer)}\n`);
      };
      try {
        const sign = await method.call(client, requests, onAnswer, { signal, timeoutMs });
        if (sign) tell(RESTART_SIGNS[sign]);
      } catch (error) {
        // An endless stream ends by an interruption, or when its time is up.
        if (isStream && hasAnswered && isTimeUp(error)) tell(error.message);
        else if (!isStream || !signal?.aborted) throw error;
      }
    },
  );
}
