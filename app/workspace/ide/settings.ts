import { encodeUtf8 } from '../../base/bytes.ts';
import { decodeText, isLegacyText } from '../../base/text-encoding.ts';
import { isMapping, YamlDocument, type YamlPath } from '../../base/yaml/document.ts';
import { DEFAULT_INFERENCE, inferenceError } from './inference.ts';
import { lineError } from './json.ts';
import type { IdeSettings, EnvironmentVariables } from './types.ts';

const SECTION = 'pw_ide';
const MAX_DOCUMENTS = 100;

export interface SettingsFile {
  path: string;
  bytes: Uint8Array;
}

/** A value in a settings file, with its file and line for error messages. */
class Setting {
  constructor(
    private readonly document: YamlDocument,
    private readonly path: YamlPath,
    private readonly key: string,
    readonly value: unknown,
  ) {}

  get isNull(): boolean {
    return (
      this.value === null || (typeof this.value === 'string' && /^(~|null)$/i.test(this.value))
    );
  }

  fail(message: string): never {
    throw this.document.errorOf([this.document.problemAt(this.path, message)]);
  }

  remark(message: string): string {
    return `${this.document.file}:${this.document.lineOf(this.path)}: ${message}`;
  }

  child(key: string | number): Setting {
    const value = (this.value as Record<string, unknown>)[key];
    return new Setting(this.document, [...this.path, key], this.key, value);
  }

  text(): string {
    if (typeof this.value === 'string' && this.value !== '') return this.value;
    return this.fail(`"${this.key}" needs text here.`);
  }

  flag(): boolean {
    const word = typeof this.value === 'string' ? this.value : '';
    if (!/^(true|yes|on|false|no|off)$/i.test(word))
      this.fail(`"${this.key}" needs true or false.`);
    return /^(true|yes|on)$/i.test(word);
  }

  /** A single value stands for a list of one. */
  items(): Setting[] {
    if (this.isNull) return [];
    if (isMapping(this.value)) this.fail(`"${this.key}" needs a list.`);
    return Array.isArray(this.value) ? this.value.map((_, index) => this.child(index)) : [this];
  }

  pattern(): string {
    const problem = inferenceError(this.text());
    return problem ? this.fail(problem) : this.text();
  }
}

/** Each document of a file, padded so that its lines keep their numbers. */
function documentsOf({ path, bytes }: SettingsFile): YamlDocument[] {
  const lines = decodeText(bytes).split(/\r\n?|\n/);
  const starts = [0];
  let hasContent = false;
  lines.forEach((line, index) => {
    if (/^---(\s|$)/.test(line) && hasContent) starts.push(index);
    hasContent ||= !/^\s*(#|%|$)/.test(line);
  });
  if (starts.length === 1 || isLegacyText(bytes)) return [new YamlDocument(bytes, path, 'text')];
  if (starts.length > MAX_DOCUMENTS)
    throw lineError(path, starts[MAX_DOCUMENTS]! + 1, `The limit is ${MAX_DOCUMENTS} documents.`);
  return starts.map((start, index) => {
    const text = '\n'.repeat(start) + lines.slice(start, starts[index + 1]).join('\n');
    return new YamlDocument(encodeUtf8(text), path, 'text');
  });
}

/** The keys of all files. A later one replaces an earlier one whole. */
function gatherKeys(files: SettingsFile[]): Map<string, Setting> {
  const keys = new Map<string, Setting>();
  for (const document of files.flatMap(documentsOf)) {
    const { value, problems } = document;
    if (problems.length > 0) throw document.errorOf(problems);
    if (value === null) continue;
    const top = isMapping(value) ? value : {};
    const path = SECTION in top ? [SECTION] : [];
    if (path.length === 0 && top['config_title'] !== SECTION) {
      const message = `Start these settings with "config_title: ${SECTION}", or put them under "${SECTION}:".`;
      throw document.errorOf([document.problemAt(Object.keys(top).slice(0, 1), message)]);
    }
    const section = path.length > 0 ? (top[SECTION] ?? {}) : top;
    if (!isMapping(section))
      throw document.errorOf([document.problemAt(path, `"${SECTION}" needs keys and values.`)]);
    for (const [key, item] of Object.entries(section))
      keys.set(key, new Setting(document, [...path, key], key, item));
  }
  keys.delete('config_title');
  return keys;
}

export interface SettingsContext {
  variables: EnvironmentVariables;
  home: string;
  /** Makes a path absolute, from the project's root. */
  resolve: (path: string) => string;
  warn: (message: string) => void;
}

/** Expands `~`, `$NAME` and `${NAME}`. Gives null for a path whose variable is not set. */
function expandPath(setting: Setting, context: SettingsContext, isVital = false): string | null {
  let missing: string | undefined;
  const path = setting
    .text()
    .replace(/^~(?=[\\/]|$)|\$(\w+)|\$\{(\w+)\}/g, (all, bare?: string, braced?: string) => {
      const name = bare ?? braced;
      if (name === undefined) return context.home;
      if (!Object.hasOwn(context.variables, name)) missing = name;
      return context.variables[name] ?? all;
    });
  if (missing === undefined) return path;
  if (isVital) setting.fail(`The variable ${missing} is not set.`);
  context.warn(setting.remark(`The variable ${missing} is not set, so this path is left out.`));
  return null;
}

export function readSettings(files: SettingsFile[], context: SettingsContext): IdeSettings {
  const keys = gatherKeys(files);
  const take = <T>(
    key: string,
    otherwise: T,
    read: (setting: Setting) => T,
    ifNull = otherwise,
  ): T => {
    const setting = keys.get(key);
    keys.delete(key);
    if (!setting) return otherwise;
    return setting.isNull ? ifNull : read(setting);
  };
  const text = (setting: Setting): string => setting.text();
  const texts = (setting: Setting): string[] => setting.items().map(text);
  const folder = (key: string, otherwise: string): string =>
    context.resolve(take(key, otherwise, (setting) => expandPath(setting, context, true)!));

  const targetInference = take('target_inference', DEFAULT_INFERENCE, (one) => one.pattern());
  const settings: IdeSettings = {
    workingDir: folder('working_dir', '.pw_ide'),
    workspaceRoot: folder('workspace_root', '.'),
    compdbGenCmd: take('compdb_gen_cmd', null, text),
    compdbSearchPaths: take('compdb_search_paths', null, (setting) =>
      setting.items().flatMap((item) => {
        const [place, pattern, ...rest] = item.items();
        if (!place || rest.length > 0)
          item.fail('A search path is a folder, or [folder, pattern].');
        const path = expandPath(place!, context);
        return path === null ? [] : { path, inference: pattern?.pattern() ?? targetInference };
      }),
    ),
    targetInference,
    targetsInclude: take('targets_include', [], texts),
    targetsExclude: take('targets_exclude', [], texts),
    defaultTarget: take('default_target', null, text),
    cascadeTargets: take('cascade_targets', false, (setting) => setting.flag()),
    sync: take('sync', ['pw --no-banner ide cpp --process'], texts, []),
    clangdAlternatePath: take('clangd_alternate_path', null, (one) => expandPath(one, context)),
    clangdAdditionalQueryDrivers: take<string[] | null>(
      'clangd_additional_query_drivers',
      [],
      (setting) => setting.items().flatMap((item) => expandPath(item, context) ?? []),
      null,
    ),
    editors: take<Record<string, boolean>>('editors', { vscode: true }, (setting) => {
      if (!isMapping(setting.value)) setting.fail('"editors" needs lines such as "vscode: false".');
      const names = Object.keys(setting.value as object);
      for (const name of names.filter((one) => one !== 'vscode'))
        context.warn(setting.child(name).remark(`Only vscode is set up, not "${name}".`));
      const flags = names.map((name) => [name, setting.child(name).flag()] as const);
      return { vscode: true, ...Object.fromEntries(flags) };
    }),
  };
  for (const [key, setting] of keys)
    context.warn(setting.remark(`"${key}" is not a setting, and is ignored.`));
  return settings;
}
