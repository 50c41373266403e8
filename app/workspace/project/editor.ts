import { SnoutError } from '../../base/error.ts';

export const EDITOR_PRESETS: Record<string, { title: string; command: string[] }> = {
  vscode: { title: 'VS Code', command: ['code', '--goto', '{file}:{line}'] },
  clion: { title: 'CLion', command: ['clion', '--line', '{line}', '{file}'] },
  sublime: { title: 'Sublime Text', command: ['subl', '{file}:{line}'] },
  zed: { title: 'Zed', command: ['zed', '{file}:{line}'] },
  emacs: { title: 'Emacs', command: ['emacsclient', '--no-wait', '+{line}', '{file}'] },
  gvim: { title: 'gVim', command: ['gvim', '--remote-silent', '+{line}', '{file}'] },
};

export function checkEditor([program, ...words]: string[]): void {
  const refuse = (cause: string): never => {
    throw new SnoutError('INVALID_ARGUMENT', `The editor's command ${cause}`);
  };
  if (!program || /\{(file|line)\}/.test(program)) refuse('must begin with a program.');
  if (!words.some((word) => word.includes('{file}')))
    refuse('needs {file} among its arguments, as in: code --goto {file}:{line}');
}

/** Each word stays one argument, whatever the file is called. */
export function editorCommand(editor: string[], file: string, line: number): string[] {
  return editor.map((word) =>
    word.replace(/\{(file|line)\}/g, (_, name) => (name === 'file' ? file : String(line))),
  );
}
