// The window's one rule for late answers: an answer knows its request, and a user's choice is its
// own state. A view builds the request from the user's choices and draws the answer. It never
// assigns an answer to a choice or to typed text. A default is derived: `chosen ?? answer.value[0]`.
import { untrack } from 'svelte';
import { toFailure } from '../../app/base/error.ts';

export interface AnswerOptions<Request> {
  /**
   * Fields of the request that only search, page or scroll. While no other field changes, the last
   * answer stays until the next one comes, so that the view does not flicker.
   */
  keepAcross?: (keyof Request)[];
  /** The pause after each answer. */
  restMs?: number;
}

interface Asked<Request> {
  request: Request;
  /** The whole request, as text. */
  key: string;
  /** The request without the fields of `keepAcross`, as text. */
  subject: string;
}

type Outcome<Request, Value> = Asked<Request> & { value?: Value; error?: string };

/**
 * The answer to a request that changes. It is asked again whenever state that `request` reads
 * changes. One request is under way at a time, and only the newest waits. Make it while a
 * component starts.
 */
export class Answer<Request extends object, Value> {
  private outcome = $state.raw<Outcome<Request, Value>>();
  private refreshes = $state(0);
  private readonly wanted: Asked<Request> | null;
  private readonly shown: Outcome<Request, Value> | undefined;

  /** @param request Gives null while there is nothing to ask. */
  constructor(
    request: () => Request | null,
    ask: (request: Request) => Promise<Value>,
    { keepAcross = [], restMs = 0 }: AnswerOptions<Request> = {},
  ) {
    this.wanted = $derived(describe(request(), keepAcross));
    this.shown = $derived(
      this.outcome?.subject === this.wanted?.subject ? this.outcome : undefined,
    );

    let newest: Asked<Request> | null = null;
    let isDue = false;
    let isBusy = false;
    const askInTurn = async (): Promise<void> => {
      isBusy = true;
      while (isDue && newest) {
        const asked = newest;
        isDue = false;
        try {
          const value = await ask(asked.request);
          if (this.improves(asked, newest)) this.outcome = { ...asked, value };
        } catch (error) {
          // The request that waits may well succeed.
          if (newest && !isDue) this.outcome = { ...asked, error: toFailure(error).message };
        }
        if (restMs > 0) await new Promise((resolve) => setTimeout(resolve, restMs));
      }
      isBusy = false;
    };
    $effect(() => {
      void this.refreshes;
      [newest, isDue] = [this.wanted, true];
      untrack(() => {
        if (this.outcome?.subject !== newest?.subject) this.outcome = undefined;
        if (!isBusy) void askInTurn();
      });
      return () => (newest = null);
    });
  }

  /** Undefined until the request has an answer, and after a failure. */
  get value(): Value | undefined {
    return this.shown?.value;
  }

  get error(): string | undefined {
    return this.shown?.error;
  }

  /** The request that `value` or `error` belongs to. Only `keepAcross` lets it be an earlier one. */
  get request(): Request | undefined {
    return this.shown?.request;
  }

  /** Whether the current request has no answer yet. Bind it to `class:late`, which fades a pane. */
  get isLate(): boolean {
    return this.wanted !== null && this.shown?.key !== this.wanted.key;
  }

  /** Asks the same again. The answer stays meanwhile. */
  refresh(): void {
    untrack(() => this.refreshes++);
  }

  /** An earlier answer is worth showing while the user scrolls, but never in place of the right one. */
  private improves(asked: Asked<Request>, newest: Asked<Request> | null): boolean {
    if (asked.subject !== newest?.subject) return false;
    return asked.key === newest.key || this.outcome?.key !== newest.key;
  }
}

function describe<Request extends object>(
  request: Request | null,
  keepAcross: (keyof Request)[],
): Asked<Request> | null {
  if (request === null) return null;
  const key = JSON.stringify(request);
  if (keepAcross.length === 0) return { request, key, subject: key };
  const fields = Object.entries(request).filter(
    ([name]) => !keepAcross.includes(name as keyof Request),
  );
  return { request, key, subject: JSON.stringify(fields) };
}
