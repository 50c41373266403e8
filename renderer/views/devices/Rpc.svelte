<script lang="ts">
  import { toFailure } from '../../../app/base/error.ts';
  import type { DeviceInfo, Methods } from '../../../app/contract/devices.ts';
  import { call, on } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import Callout from '../../widgets/Callout.svelte';
  import Failure from '../../widgets/Failure.svelte';
  import Loading from '../../widgets/Loading.svelte';
  import ProjectFiles from '../../widgets/ProjectFiles.svelte';
  import Prompt from '../../widgets/Prompt.svelte';
  import Sentence from '../../widgets/Sentence.svelte';
  import Split from '../../widgets/Split.svelte';
  import { Work } from '../../widgets/work.svelte.ts';
  import { toJson, type Values } from './form-values.ts';
  import MessageForm from './MessageForm.svelte';

  const MAX_ANSWERS = 500;
  const { device }: { device: DeviceInfo } = $props();
  let known = $state.raw<Methods>();
  let name = $state('pw.rpc.EchoService.Echo');
  const method = $derived(known?.methods.find((one) => one.name === name) ?? known?.methods[0]);
  const takesSeveral = $derived(
    method?.kind === 'client-stream' || method?.kind === 'bidirectional',
  );
  let requests = $state<Values[]>([{}]);
  let seconds = $state<number | null>(null);
  let isAskingFile = $state(false);

  let callId = $state<string>();
  let answers = $state.raw<string[]>([]);
  let count = $state(0);
  let outcome = $state<{ isOk: boolean; text: string }>();

  async function load(files?: string[]): Promise<void> {
    known = await call('devices.methods', { files });
    // The chosen method may have gone with its file.
    name = method?.name ?? name;
    clear();
  }
  const addFile = (path: string): unknown => load([...new Set([...known!.files, path])]);
  function clear(): void {
    requests = [{}];
    if (!callId) [answers, count, outcome] = [[], 0, undefined];
  }
  const cancel = (): unknown =>
    callId && attempt(() => call('devices.cancelCall', { callId: callId! }));
  const opening = new Work();
  void opening.run(load);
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
      await call('devices.call', {
        id: device.id,
        callId,
        method: method.name,
        requests: texts,
        timeoutMs: seconds ? Math.ceil(seconds * 1000) : undefined,
      });
      outcome = { isOk: true, text: `OK, after ${Math.round(performance.now() - started)} ms.` };
    } catch (error) {
      outcome = { isOk: false, text: toFailure(error).message };
    }
    callId = undefined;
  }
</script>

{#if known && method}
  <Split name="rpc" initial={52}>
    {#snippet first()}
      <form class="page" {onsubmit}>
        <section>
          <div class="row">
            <select
              class="grow"
              aria-label="Method"
              bind:value={name}
              disabled={callId !== undefined}
              onchange={clear}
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
        <div class="row">
          {#if callId}
            <button type="button" class="button" onclick={cancel}>Cancel the call</button>
          {:else}
            <button class="button primary" disabled={device.status !== 'connected'}>Call</button>
          {/if}
          {#if takesSeveral}
            <button type="button" class="button" onclick={() => requests.push({})}>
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
            bind:value={seconds}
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
            <Callout tone={outcome.isOk ? 'success' : 'danger'}>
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
{:else if opening.error}
  <Failure message={opening.error} onRetry={() => opening.run(load)} />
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
  .seconds {
    width: 110px;
  }
</style>
