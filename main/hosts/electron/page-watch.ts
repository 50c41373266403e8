// A window is dead unless its page loads, gets an answer from a worker, and shows the workbench.
// This watches those steps, and names the one that failed.
import type { WebContents } from 'electron';
import type { ChannelName, Reply } from '../../../app/contract/index.ts';

export const START_DEADLINE_MS = 30_000;
/** The page asks this as soon as the workbench is on screen and listens for events. */
const ASKED_WHEN_SHOWN: ChannelName = 'session.takeFiles';
/** Chromium's code for a load that was replaced by another, or whose window was closed. */
const ERR_ABORTED = -3;

export interface PageListener {
  started(): void;
  failedToStart(reason: string): void;
  /** The page's process ended after a good start. */
  crashed(reason: string): void;
}

export class PageWatch {
  private state: 'starting' | 'working' | 'over' = 'over';
  private hasAnswer = false;
  private isShown = false;
  private lastError: string | undefined;
  private deadline: NodeJS.Timeout | undefined;

  constructor(
    contents: WebContents,
    private readonly listener: PageListener,
  ) {
    contents.on('preload-error', (_event, _path, error) =>
      this.fail(`Its preload script failed: ${error.message}`),
    );
    contents.on('did-fail-load', (_event, code, description, url, isMainFrame) => {
      if (isMainFrame && code !== ERR_ABORTED) this.fail(`${url} did not load: ${description}.`);
    });
    contents.on('console-message', ({ level, message }) => {
      if (level !== 'error') return;
      this.lastError = message;
      if (!this.isShown && message.startsWith('Uncaught')) this.fail(`Its page failed: ${message}`);
    });
    contents.on('render-process-gone', (_event, { reason, exitCode }) => {
      const sentence = `Its page's process ended (${reason}, code ${exitCode}).`;
      if (this.state !== 'working') return this.fail(sentence);
      this.stop();
      listener.crashed(sentence);
    });
    this.expectStart();
  }

  get isWorking(): boolean {
    return this.state === 'working';
  }

  /** Watches a load of the page from its beginning. */
  expectStart(): void {
    this.stop();
    this.state = 'starting';
    [this.hasAnswer, this.isShown, this.lastError] = [false, false, undefined];
    this.deadline = setTimeout(() => {
      const error = this.lastError ? ` Its last error: ${this.lastError}` : '';
      this.fail(`Its page was not ready after ${START_DEADLINE_MS / 1000} s.${error}`);
    }, START_DEADLINE_MS);
  }

  /** Takes the reply to each of the page's requests. */
  replied(channel: unknown, reply: Reply): void {
    if (this.state !== 'starting') return;
    if ('failure' in reply) {
      if (!this.hasAnswer) this.fail(`Its first request failed: ${reply.failure.message}`);
      return;
    }
    // The session's channels are answered without a worker, so they prove nothing about one.
    this.hasAnswer ||= !String(channel).startsWith('session.');
    this.isShown ||= channel === ASKED_WHEN_SHOWN;
    if (!this.hasAnswer || !this.isShown) return;
    this.stop();
    this.state = 'working';
    this.listener.started();
  }

  stop(): void {
    clearTimeout(this.deadline);
    this.state = 'over';
  }

  private fail(reason: string): void {
    if (this.state !== 'starting') return;
    this.stop();
    this.listener.failedToStart(reason);
  }
}
