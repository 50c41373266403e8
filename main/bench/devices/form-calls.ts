import { messageOf, SnoutError } from '../../../app/base/error.ts';
import type { MethodList } from '../../../app/bench/devices/model.ts';
import type { DeviceClient } from '../../../app/bench/wire/device-client.ts';
import type { RestartSign } from '../../../app/bench/wire/restart-signs.ts';
import type { BenchHost } from './bench-host.ts';
import { parseExactJson } from './json-method.ts';
import { ProtoLibrary } from './proto-library.ts';

interface FormCall {
  callId: string;
  method: string;
  /** Each is JSON. */
  requests: string[];
  timeoutMs?: number | undefined;
}

const BATCH_MS = 100;
const MAX_ANSWERS_PER_BATCH = 200;

/** The calls that the window's form makes, with the user's .proto files. */
export class FormCalls {
  private library: ProtoLibrary | undefined;
  private readonly running = new Map<string, AbortController>();

  constructor(private readonly context: BenchHost) {}

  /** Files are read anew each time, so an edited one takes effect. New ones are kept only if they load. */
  methods(given?: string[]): MethodList {
    const store = this.context.store();
    const files = given ?? store.setting<string[]>('protoFiles') ?? [];
    let warnings: string[];
    try {
      this.library = new ProtoLibrary(files);
      ({ warnings } = this.library);
    } catch (error) {
      if (given) throw error;
      this.library = new ProtoLibrary();
      warnings = [messageOf(error)];
    }
    if (given) store.setSetting('protoFiles', given);
    return { files, warnings, methods: this.library.methods.map((method) => method.form()) };
  }

  async call(
    client: DeviceClient,
    { callId, method, requests, timeoutMs }: FormCall,
  ): Promise<RestartSign | undefined> {
    if (this.running.has(callId))
      throw new SnoutError('ALREADY_EXISTS', 'A call with this id is under way.');
    if (!this.library) this.methods();
    const found = this.library!.find(method);
    const controller = new AbortController();
    let batch = { answers: [] as string[], skipped: 0 };
    const send = (): void => {
      if (batch.answers.length > 0) this.context.emit('devices.answered', { callId, ...batch });
      batch = { answers: [], skipped: 0 };
    };
    const take = (answer: unknown): void => {
      if (batch.answers.length < MAX_ANSWERS_PER_BATCH)
        batch.answers.push(JSON.stringify(answer, null, 2));
      else batch.skipped++;
    };
    const timer = setInterval(send, BATCH_MS);
    this.running.set(callId, controller);
    try {
      return await found.call(client, requests.map(parseExactJson), take, {
        timeoutMs,
        signal: controller.signal,
      });
    } finally {
      clearInterval(timer);
      this.running.delete(callId);
      send();
    }
  }

  cancel(callId: string): void {
    this.running.get(callId)?.abort();
  }
}
