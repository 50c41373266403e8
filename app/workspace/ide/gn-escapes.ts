// Some releases of GN, Debian 12's among them, escape a path for Ninja and the shell and then put it
// into their database as it is. One file name with a space or an accent then makes it invalid JSON.
// The text here has one character for each byte, since GN puts a backslash before each of an accent's.

const ENTRY = /^( {4}"file": ")(.*)(",\r?\n {4}"directory": ".*",\r?\n {4}"command": ")(.*)"/gm;
/** The first group is what JSON does not allow after a backslash, without Ninja's `$`. */
const ESCAPE = /\\(?:["\\/bfnrtu]|\$?([^]))/g;

const unescaped = (text: string): string =>
  text.replace(ESCAPE, (all, character?: string) => character ?? all);

/** With the shell's backslashes written as JSON needs them. */
const forShell = (text: string): string =>
  text.replace(ESCAPE, (all, character?: string) => {
    if (character === undefined) return all;
    return character < '\x80' ? `\\\\${character}` : character;
  });

export function fixGnEscapes(text: string): string {
  return text.replace(ENTRY, (_, head: string, file: string, middle: string, command: string) => {
    const source = unescaped(file);
    // GN writes the source's path into the command without any escapes.
    const fixed = forShell(command).replaceAll(` ${source}`, () => ` ${forShell(file)}`);
    return `${head}${source}${middle}${fixed}"`;
  });
}
