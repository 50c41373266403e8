import { resolve } from 'node:path';
import {
  CHANNELS,
  type ChannelName,
  type EventMessage,
  type Handlers,
  type Reply,
  type RequestOf,
  type ResultOf,
  type ServiceName,
} from '../../app/contract/index.ts';
import type { Choice } from '../../app/contract/session.ts';
import { version } from '../../package.json';
import { guardStore } from '../files/guarded.ts';
import { BORROWED_LANES, PROCESS_LANES, SERVICES } from '../services/index.ts';
import { Lane } from './lane.ts';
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
  private readonly lanes = new Map<string, Lane>();
  private readonly listeners = new Set<(message: EventMessage) => void>();
  private readonly uploadFolder: string;
  /** Lanes that are threads share this process's locks on the store. */
  private readonly endGuard: () => void;
  private readonly waitingFiles: string[] = [];
  private revision = -1;
  private isClosed = false;

  private readonly session: Handlers<'session'> = {
    describe: () => ({ version, home: this.options.home, hasDialogs: !!this.options.choose }),
    choose: ({ what, suggestion }) => this.options.choose?.(what, suggestion) ?? null,
    chooseFiles: ({ multiple }) => this.options.chooseFiles?.(multiple) ?? [],
    takeFiles: () => this.waitingFiles.splice(0),
    cancel: ({ service }) => this.lanes.get(SERVICES[service].lane)?.cancel(),
  };

  constructor(private readonly options: BackendOptions) {
    this.uploadFolder = newUploadFolder(options.home);
    this.endGuard = guardStore(options.home);
  }

  /** Both arguments come from the page, so neither is trusted. */
  async request(channel: unknown, request: unknown): Promise<Reply> {
    if (typeof channel !== 'string' || !Object.hasOwn(CHANNELS, channel))
      return refusal('There is no such channel.');
    const name = channel as ChannelName;
    const parsed = CHANNELS[name].request.safeParse(request);
    if (!parsed.success) {
      const { path, message } = parsed.error.issues[0]!;
      return refusal(
        `The request to ${name} is malformed${path.length > 0 ? ` at ${path.join('.')}` : ''}: ${message}.`,
      );
    }
    if (this.isClosed) return { failure: { status: 'UNAVAILABLE', message: 'Snout is closing.' } };
    const [service, verb] = name.split('.') as [ServiceName, string];
    if (service === 'session')
      return {
        result: await this.session[verb as keyof Handlers<'session'>](parsed.data as never),
      };
    return this.lane(BORROWED_LANES[name] ?? SERVICES[service].lane).request(name, parsed.data);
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
    await Promise.all([...this.lanes.values()].map((lane) => lane.close()));
    removeUploads(this.uploadFolder);
    this.endGuard();
  }

  emit(message: EventMessage): void {
    for (const listener of this.listeners) listener(message);
  }

  private lane(name: string): Lane {
    const { home, nodePath = PROCESS_LANES.includes(name) ? process.execPath : undefined } =
      this.options;
    const lane =
      this.lanes.get(name) ??
      new Lane({ home, uploadFolder: this.uploadFolder }, nodePath, (news) => {
        if ('event' in news) return this.emit(news);
        // Every lane notices the same change.
        if (news.revision === this.revision) return;
        this.revision = news.revision;
        this.emit({ event: 'store.changed', data: null });
      });
    this.lanes.set(name, lane);
    return lane;
  }
}
