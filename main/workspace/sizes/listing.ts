import { hex } from '../../../app/base/address.ts';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { neutralise, toSafeJson } from '../../../app/base/text.ts';
import { Disassembler } from '../../../app/firmware/disassembly/disassembler.ts';
import { formatLine } from '../../../app/firmware/disassembly/line.ts';
import type { Build } from '../../../app/workspace/sizes/build.ts';
import {
  codeLines,
  digitsOf,
  dumpedSymbols,
  headerLines,
  symbolLines,
  type CodeLine,
  type DumpOptions,
} from '../../../app/workspace/sizes/dump.ts';
import { describeBuild } from '../../../app/workspace/sizes/info.ts';
import { Symbolizer } from '../../../app/firmware/symbols/symbolizer.ts';
import { loadDecoder } from '../../firmware/tools/capstone.ts';

const PART_LENGTH = 64 << 10;

export interface ListingOptions extends DumpOptions {
  /** With neither of these, both. */
  headers?: boolean;
  disassemble?: boolean;
  lineNumbers?: boolean;
  json?: boolean;
}

/** The text of a listing in parts, and what it lacks. */
export async function makeListing(
  build: Build,
  options: ListingOptions,
): Promise<{ parts: Iterable<string>; warnings: string[] }> {
  const asksForCode = options.disassemble === true || options.symbols !== undefined;
  const hasHeaders = options.headers === true || !asksForCode;
  const symbolizer = new Symbolizer(
    build.elf,
    options.demangle === false ? (name) => name : build.tools.demangle,
  );
  const warnings: string[] = [];
  let code: Iterable<CodeLine> = [];
  if (asksForCode || !options.headers) {
    const decode = await loadDecoder();
    try {
      code = naming(build.name, () =>
        codeLines(build, new Disassembler(build.elf, symbolizer, decode), options),
      );
      if (build.isObject)
        warnings.push(
          `${build.name}: This is an object file, so the targets of calls and loads are not filled in.`,
        );
    } catch (error) {
      if (asksForCode || !(error instanceof SnoutError)) throw error;
      warnings.push(error.message);
    }
  }
  const placeOf = ({
    address,
    isData,
  }: CodeLine): { file: string; line: number | null } | undefined => {
    if (!options.lineNumbers || isData || build.isObject) return undefined;
    const { file, line } = symbolizer.framesAt(address)[0]!;
    return file === null ? undefined : { file, line };
  };

  function* textLines(): Generator<string> {
    if (hasHeaders) yield* headerLines(build);
    if (hasHeaders) yield* symbolLines(build, options);
    let [section, source] = ['', ''];
    for (const line of code) {
      if (line.section !== section)
        yield* ['', `Disassembly of section ${(section = line.section)}:`];
      if (line.label !== null) yield* ['', `${digitsOf(build, line.address)} <${line.label}>:`];
      const place = placeOf(line);
      const here = place && `${place.file}:${place.line ?? '?'}`;
      if (here && here !== source) yield (source = here);
      yield formatLine(line);
    }
  }

  function* jsonLines(): Generator<string> {
    if (hasHeaders) yield toSafeJson({ kind: 'info', ...describeBuild(build) });
    for (const symbol of hasHeaders ? dumpedSymbols(build, options) : []) {
      const visibility = symbol.visibility.slice(1, -1) || 'default';
      yield toSafeJson({ kind: 'symbol', ...symbol, value: hex(symbol.value), visibility });
    }
    for (const line of code) {
      const target = line.target === null ? null : hex(line.target);
      yield toSafeJson({
        kind: 'code',
        ...line,
        address: hex(line.address),
        target,
        ...placeOf(line),
      });
    }
  }

  build.symbols();
  warnings.push(...build.problems.map((problem) => `${build.name}: ${problem}`));
  return { parts: inParts(options.json ? jsonLines() : textLines()), warnings };
}

function* inParts(lines: Iterable<string>): Generator<string> {
  let part = '';
  for (const line of lines) {
    part += `${neutralise(line).replaceAll('\n', '\\n')}\n`;
    if (part.length < PART_LENGTH) continue;
    yield part;
    part = '';
  }
  yield part;
}
