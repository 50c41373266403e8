<script lang="ts">
  import { toFailure } from '../../../../app/base/error.ts';
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { RESTART_SIGNS } from '../../../../app/bench/wire/restart-signs.ts';
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { call, on } from '../../../shell/channels.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import ProjectFiles from '../../../widgets/ProjectFiles.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import Sentence from '../../../widgets/Sentence.svelte';
  import Split from '../../../widgets/Split.svelte';
  import { toJson, type Values } from './form-values.ts';
  import MessageForm from './MessageForm.svelte';

  const MAX_ANSWERS = 500;
  const { device }: { device: DeviceInfo } = $props();
  const listing = new Answer(
    () => ({}),
    (request) => call('devices.methods', request),
  );
  const known = $derived(listing.value);
  /** What was chosen and typed. Each method keeps its own requests. */
  const { value: form } = new Kept('devices.rpc', {
    name: 'pw.rpc.EchoService.Echo',
    seconds: null as number | null,
    requests: {} as Partial<Record<string, Values[]>>,
  });
  // The chosen method may have gone with its file.
  const method = $derived(
    known?.methods.find(({ name }) => name === form.name) ?? known?.methods[0],
  );
  const takesSeveral = $derived(
    method?.kind === 'client-stream' || method?.kind === 'bidirectional',
  );
  $effect.pre(() => {
    if (!method) return;
    form.requests[method.name] ??= [{}];
    // An edited .proto file may have made a stream into a single request.
    const typed = form.requests[method.name]!;
    if (!takesSeveral && typed.length !== 1) form.requests[method.name] = [typed[0] ?? {}];
  });
  const requests = $derived(form.requests[method?.name ?? ''] ?? []);
  let isAskingFile = $state(false);

  let callId = $state<string>();
  let answers = $state.raw<string[]>([]);
  let count = $state(0);
  let outcome = $state<{ tone: 'success' | 'accent' | 'danger'; text: string }>();

  async function load(files: string[]): Promise<void> {
    await call('devices.methods', { files });
    listing.refresh();
  }
  const addFile = (path: string): unknown => load([...new Set([...known!.files, path])]);
  function choose(name: string): void {
    form.name = name;
    [answers, count, outcome] = [[], 0, undefined];
  }
  const cancel = (): unknown =>
    callId && attempt(() => call('devices.cancelCall', { callId: callId! }));
  $effect(() => {
    const stop = on('devices.answered', (batch) => {
      if (batch.callId !== callId) return;
      answers = [...answers, ...batch.answers].slice(-MAX_ANSWERS);
      count += batch.answers.length + batch.skipped;
    });
    // A stream that nobody watches would run for ever.
    return () => (stop(), cancel());
  });

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (!method || callId) return;
    [callId, answers, count, outcome] = [crypto.randomUUID(), [], 0, undefined];
    const started = performance.now();
    try {
      const texts = requests.map((values) =>
        JSON.stringify(toJson(method.messages, method.requestType, values)),
      );
      const sign = await call('devices.call', {
        id: device.id,
        callId,
        method: method.name,
        requests: texts,
        timeoutMs: form.seconds ? Math.ceil(form.seconds * 1000) : undefined,
      });
      outcome = sign
        ? { tone: 'accent', text: RESTART_SIGNS[sign] }
        : { tone: 'success', text: `OK, after ${Math.round(performance.now() - started)} ms.` };
    } catch (error) {
      const { status, message } = toFailure(error);
      // That is how an endless stream ends.
      const isCut = count > 0 && (status === 'DEADLINE_EXCEEDED' || status === 'CANCELLED');
      outcome = { tone: isCut ? 'accent' : 'danger', text: message };
    }
    callId = undefined;
  }
</script>

{#if known && method}
  <Split name="rpc" initial={52}>
    {#snippet first()}
      <form class="page" {onsubmit}>
        <section>
          <div class="wrapping row">
            <select
              class="grow"
              aria-label="Method"
              bind:value={() => method.name, choose}
              disabled={callId !== undefined}
            >
              {#each known!.methods as one (one.name)}<option>{one.name}</option>{/each}
            </select>
            <button type="button" class="button" onclick={() => (isAskingFile = true)}>
              Load .proto…
            </button>
            <ProjectFiles kind="proto" onPick={(path) => attempt(() => addFile(path))} />
          </div>
          <p class="muted small wrap">
            A {method.kind.replace('-', ' ')} call. {method.comment ?? ''}
          </p>
          {#each known!.files as file (file)}
            <p class="row muted small">
              <code class="clip">{file}</code>
              <button
                type="button"
                class="link"
                onclick={() => attempt(() => load(known!.files.filter((other) => other !== file)))}
              >
                Forget
              </button>
            </p>
          {/each}
          {#each known!.warnings as warning (warning)}<Callout tone="warning">
              {warning}
            </Callout>{/each}
        </section>
        {#each requests.keys() as index (index)}
          <section>
            <h2>Request{takesSeveral ? ` ${index + 1}` : ''}</h2>
            <MessageForm
              messages={method.messages}
              type={method.requestType}
              bind:values={requests[index]!}
            />
          </section>
        {/each}
        <div class="wrapping row">
          {#if callId}
            <button type="button" class="button" onclick={cancel}>Cancel the call</button>
          {:else}
            <button class="button primary" disabled={device.status !== 'connected'}>Call</button>
          {/if}
          {#if takesSeveral}
            <button type="button" class="button" data-repeats onclick={() => requests.push({})}>
              Add a request
            </button>
            <button
              type="button"
              class="button"
              disabled={requests.length === 0}
              onclick={() => requests.pop()}
            >
              Remove the last
            </button>
          {/if}
          <span class="grow"></span>
          <input
            class="seconds"
            type="number"
            min="0.01"
            max="3600"
            step="any"
            aria-label="Deadline in seconds"
            placeholder="Deadline, s"
            bind:value={form.seconds}
          />
        </div>
      </form>
    {/snippet}
    {#snippet second()}
      <div class="page" role="log" aria-label="Answers">
        <section>
          <h2>
            Answers{count > 1
              ? ` (${count > answers.length ? `${answers.length} of ` : ''}${count})`
              : ''}
          </h2>
          {#if outcome}
            <Callout tone={outcome.tone}>
              <span class="wrap"><Sentence text={outcome.text} /></span>
            </Callout>
          {:else if count === 0}
            <p class="muted">
              {callId ? 'Waiting for the device…' : 'Fill in a request and call the method.'}
            </p>
          {/if}
          {#each answers as answer, index (index)}<pre class="block wrap">{answer}</pre>{/each}
        </section>
      </div>
    {/snippet}
  </Split>
{:else if listing.error}
  <Failure message={listing.error} onRetry={() => listing.refresh()} />
{:else}
  <Loading title="Reading the .proto files…" />
{/if}

{#if isAskingFile}
  <Prompt
    title="Load a .proto file"
    label="A file on the machine that runs Snout. Its imports are found beside and above it."
    action="Load"
    browse="file"
    onSubmit={addFile}
    onClose={() => (isAskingFile = false)}
  />
{/if}

<style>
  .wrapping {
    flex-wrap: wrap;
  }
  select {
    flex-basis: 240px;
  }
  .seconds {
    width: 110px;
  }
</style>
