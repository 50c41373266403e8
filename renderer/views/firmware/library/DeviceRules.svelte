<script lang="ts">
  import type { LibraryFile, StoredRule } from '../../../../app/firmware/library.ts';
  import { isCrashKey } from '../../../../app/firmware/match.ts';
  import { changeLibrary } from '../../../shell/library.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import RemoveButton from './RemoveButton.svelte';
  import { withUndo } from './undoable.ts';

  const { rules, firmware }: { rules: StoredRule[]; firmware: LibraryFile[] } = $props();
  let pattern = $state('');
  let chosenId = $state<number>();
  const firmwareId = $derived((firmware.find(({ id }) => id === chosenId) ?? firmware[0])?.id);
  let input: HTMLInputElement;

  navigation.receive('library', ({ device }) => {
    pattern = device;
    input.focus();
  });

  /** Gives what puts the rule back as it is now, in its place. */
  function restorerOf(rule: StoredRule): () => Promise<boolean> {
    const request = { ...rule, position: rules.indexOf(rule) };
    return () => changeLibrary('library.setRule', request);
  }

  const remove = (rule: StoredRule): Promise<boolean> =>
    withUndo(
      changeLibrary('library.removeRule', { pattern: rule.pattern }),
      `Removed the rule for ${rule.pattern}.`,
      restorerOf(rule),
    );

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const rule = { pattern: pattern.trim(), firmwareId: firmwareId! };
    pattern = '';
    const old = rules.find((one) => one.pattern === rule.pattern);
    const change = changeLibrary('library.setRule', rule);
    if (old) void withUndo(change, `Replaced the rule for ${old.pattern}.`, restorerOf(old));
    if (!(await change)) pattern ||= rule.pattern;
  }
</script>

<section>
  <h2>Device rules</h2>
  <p class="muted">
    Where no build id matches, the first rule that fits the device's name chooses its firmware.
    {#if rules.some((rule) => isCrashKey(rule.pattern))}
      A rule that begins with <code>crash:</code> is your choice for one crash, and wins over the others.
    {/if}
  </p>
  {#if rules.length > 0}
    <table>
      <tbody>
        {#each rules as rule (rule.pattern)}
          <tr>
            <td>
              <span class="mono">{rule.pattern}</span>
              {#if isCrashKey(rule.pattern)}<span class="muted">(one crash)</span>{/if}
            </td>
            <td>{firmware.find(({ id }) => id === rule.firmwareId)?.label}</td>
            <RemoveButton what="the rule for {rule.pattern}" onclick={() => remove(rule)} />
          </tr>
        {/each}
      </tbody>
    </table>
  {/if}
  <form class="row" {onsubmit}>
    <input
      required
      size="32"
      aria-label="Device name"
      placeholder="Device name; * stands for any text"
      bind:this={input}
      bind:value={pattern}
    />
    <select
      required
      aria-label="Firmware for the rule"
      bind:value={() => firmwareId, (id) => (chosenId = id)}
    >
      {#each firmware as { id, label } (id)}<option value={id}>
          {label}
        </option>{:else}<option value={undefined}>No firmware yet</option>{/each}
    </select>
    <button class="button" disabled={firmware.length === 0}>Add rule</button>
  </form>
</section>
