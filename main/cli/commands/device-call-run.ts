import { alignColumns, toSafeJson } from '../../../app/base/text.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../app/wire/device-client.ts';
import { deviceStreams } from '../../../app/wire/methods.ts';
import { parseExactJson } from '../../devices/json-method.ts';
import { ProtoLibrary } from '../../devices/proto-library.ts';
import { print, printJson, printLines, warn } from '../output.ts';
import { withDevice } from '../with-device.ts';
import type { DeviceCommandOptions } from './device.ts';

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
      try {
        await method.call(client, requests, (answer) => print(`${toSafeJson(answer)}\n`), {
          signal,
          timeoutMs,
        });
      } catch (error) {
        // An interruption is how an endless stream ends.
        if (!isStream || !signal?.aborted) throw error;
      }
    },
  );
}
