import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isUtf8 } from '../../../app/base/bytes.ts';
import { detectEncoding } from '../../../app/base/text-encoding.ts';
import {
  formatClangdFile,
  parseClangdFile,
  silencingDocument,
  type ClangdFile,
} from '../../../app/workspace/ide/clangd-config.ts';
import { isHeader } from '../../../app/workspace/ide/file-states.ts';
import { lineError } from '../../../app/workspace/ide/json.ts';
import { YamlParser } from '../../../app/base/yaml/parse.ts';
import { onFile } from '../../base/read.ts';
import { replaceFileSync } from '../../base/write.ts';
import { backUp, readIfPresent, refuseLinks } from './disk.ts';
import { readCompilationDatabase } from './read-database.ts';
import { builtPaths } from './source-files.ts';

const MAX_CLANGD_BYTES = 64 << 20;

interface Text {
  text: string;
  /** Whether writing `text` gives the same bytes. */
  isExact: boolean;
}

function readText(path: string): Text {
  const bytes = readIfPresent(path, MAX_CLANGD_BYTES) ?? new Uint8Array();
  return {
    text: Buffer.from(bytes).toString(),
    isExact: detectEncoding(bytes) === 'utf-8' && isUtf8(bytes),
  };
}

function checkYaml(path: string, { text, isExact }: Text): void {
  if (!isExact) {
    const line = text.slice(0, Math.max(0, text.indexOf('\ufffd'))).split('\n').length;
    throw lineError(path, line, 'clangd reads UTF-8 only. Save the file as that.');
  }
  const problem = new YamlParser(text, path).firstProblem();
  if (problem) throw lineError(path, problem.line, problem.message);
}

/** The project's `.clangd`, read and checked. Nothing is written until `write`. */
export class ClangdSwitch {
  readonly path: string;
  private readonly before: Text;
  private readonly file: ClangdFile;

  constructor(private readonly root: string) {
    this.path = join(root, '.clangd');
    this.before = readText(this.path);
    this.file = parseClangdFile(this.before.text, this.path);
  }

  get isOn(): boolean {
    return this.file.isSilencing;
  }

  /** Fails if the file could not be written with the switch on. Gives the shared settings. */
  check(): string {
    refuseLinks(this.path);
    checkYaml(this.path, { ...this.before, text: this.file.own });
    const shared = readText(`${this.path}.shared`);
    checkYaml(`${this.path}.shared`, shared);
    return shared.text.replace(/^\ufeff/, '');
  }

  /** Leaves diagnostics to the files that this database has commands for. Gives a backup, if one was needed. */
  turnOn(database: string): string | null {
    const shared = this.check();
    const files = [...builtPaths(this.root, readCompilationDatabase(database).entries)];
    const silencing = silencingDocument(files, !files.some(isHeader));
    return this.write(formatClangdFile(this.file.own, shared, silencing));
  }

  turnOff(): string | null {
    return this.file.hasBlock
      ? this.write(formatClangdFile(this.file.own, this.check(), ''))
      : null;
  }

  private write(text: string): string | null {
    if (text === this.before.text) return null;
    const backup = this.file.isBlockEdited ? backUp(this.path) : null;
    if (text === '') onFile(this.path, () => rmSync(this.path));
    else replaceFileSync(this.path, text);
    return backup;
  }
}
