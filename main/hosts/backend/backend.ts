import { resolve } from 'node:path';
import { PLAIN_ERRORS } from '../../../app/base/schema-errors.ts';
import {
  CHANNELS,
  type ChannelName,
  type EventMessage,
  type Handlers,
  type Reply,
  type RequestOf,
  type ResultOf,
  type ServiceName,
} from '../../../app/contract/index.ts';
import type { Choice } from '../../../app/contract/session.ts';
import { version } from '../../../package.json';
import { guardStore } from '../../base/guarded.ts';
import { Lanes } from './lanes.ts';
import { describeRefusal } from './refusal.ts';
import { newUploadFolder, removeUploads } from './upload-folder.ts';

export interface BackendOptions {
  home: string;
  /** Runs the services in processes of this Node. Electron cannot load addons that npm built for Node. */
  nodePath?: string;
  /** Asks for a path in the system's own dialog. */
  choose?: (what: Choice, suggestion: string) => Promise<string | null>;
  /** Asks for files to open, in the same way. */
  chooseFiles?: (multiple: boolean) => Promise<string[]>;
}

const refusal = (message: string): Reply => ({ failure: { status: 'INVALID_ARGUMENT', message } });

/** What Electron and `serve` put behind their window: it validates requests and hands them to workers. */
export class Backend {
  private readonly lanes: Lanes;
  private readonly listeners = new Set<(message: EventMessage) => void>();
  private readonly uploadFolder: string;
  /** Lanes that are threads share this process's locks on the store. */
  private readonly endGuard: () => void;
  private readonly waitingFiles: string[] = [];

  private isClosed = false;

  private readonly session: Handlers<'session'> = {
    describe: () => ({ version, home: this.options.home, hasDialogs: !!this.options.choose }),
    choose: ({ what, suggestion }) => this.options.choose?.(what, suggestion) ?? null,
    chooseFiles: ({ multiple }) => this.options.chooseFiles?.(multiple) ?? [],
    takeFiles: () => this.waitingFiles.splice(0),
    cancel: ({ service }) => this.lanes.cancel(service),
    announceStatus: () => this.lanes.announceStatus(),
  };

  constructor(private readonly options: BackendOptions) {
    this.uploadFolder = newUploadFolder(options.home);
    this.endGuard = guardStore(options.home);
    const settings = { home: options.home, uploadFolder: this.uploadFolder };
    this.lanes = new Lanes(settings, options.nodePath, (message) => this.emit(message));
  }

  /** Both arguments come from the page, so neither is trusted. */
  async request(channel: unknown, request: unknown): Promise<Reply> {
    if (typeof channel !== 'string' || !Object.hasOwn(CHANNELS, channel))
      return refusal('There is no such channel.');
    const name = channel as ChannelName;
    const parsed = CHANNELS[name].request.safeParse(request, PLAIN_ERRORS);
    if (!parsed.success) return refusal(describeRefusal(name, parsed.error.issues[0]!));
    if (this.isClosed) return { failure: { status: 'UNAVAILABLE', message: 'Snout is closing.' } };
    const [service, verb] = name.split('.') as [ServiceName, string];
    if (service === 'session')
      return {
        result: await this.session[verb as keyof Handlers<'session'>](parsed.data as never),
      };
    return this.lanes.request(name, parsed.data);
  }

  /**
   * Opens the store and its first crash while the window is still loading, so that their code and
   * firmware are ready. The window reports a failure when it asks.
   */
  async warmUp(): Promise<void> {
    const ask = async <Name extends ChannelName>(
      channel: Name,
      request: RequestOf<Name>,
    ): Promise<ResultOf<Name> | undefined> => {
      const reply = await this.request(channel, request);
      return 'result' in reply ? (reply.result as ResultOf<Name>) : undefined;
    };
    const [group] = (await ask('triage.groups', { filter: {} })) ?? [];
    const place = group && (await ask('triage.place', { groupId: group.id, filter: {} }));
    if (place) await ask('triage.crash', { id: place.id });
  }

  /** Gives the function that stops listening. */
  listen(listener: (message: EventMessage) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Has the window open these, now or as soon as it is there. */
  openFiles(paths: string[]): void {
    this.waitingFiles.push(...paths.map((path) => resolve(path)));
    this.emit({ event: 'session.filesWaiting', data: null });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.lanes.close();
    removeUploads(this.uploadFolder);
    this.endGuard();
  }

  emit(message: EventMessage): void {
    for (const listener of this.listeners) listener(message);
  }
}
