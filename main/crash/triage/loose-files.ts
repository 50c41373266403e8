// The firmware and token files that the user names for one analysis. None of them is stored.
import { statSync } from 'node:fs';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { once } from '../../../app/base/memoize.ts';
import { baseName } from '../../../app/base/text.ts';
import { isElfCore } from '../../../app/crash/formats/core-file/elf-notes.ts';
import { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import { isElf } from '../../../app/firmware/elf/elf-file.ts';
import { Firmware } from '../../../app/firmware/firmware.ts';
import { candidateFor, type BuildCandidate, type DeviceRule } from '../../../app/firmware/match.ts';
import { TokenDatabase, type TokenSource } from '../../../app/firmware/tokens/database.ts';
import { requireContextLayout } from '../../../app/firmware/processors/list.ts';
import { onFile, readHeadSync } from '../../base/read.ts';
import { isFile } from '../../base/stat.ts';
import { walkSync } from '../../base/walk.ts';
import { toolsFor } from '../../firmware/tools/split-files.ts';
import { ELF_HEADER_BYTES, readCrashFile } from './crash-file.ts';

export interface LooseFiles {
  elf?: string[];
  tokenDb?: string[];
  artifactsDir?: string[];
  /** Each is `pattern=file`. */
  deviceElf?: string[];
  forceElf?: boolean;
  contextLayout?: string;
}

type Warn = (message: string) => void;
type Open = (path: string) => Firmware;

/** What the files lack is taken from `library`, if it is given. */
export async function catalogFromFiles(
  files: LooseFiles,
  warn: Warn,
  library?: FirmwareCatalog,
): Promise<FirmwareCatalog> {
  const { elf = [], tokenDb = [], artifactsDir = [], deviceElf = [], contextLayout } = files;
  if (contextLayout !== undefined) requireContextLayout(contextLayout, null);
  const open: Open = (path) => openFirmware(path, artifactsDir);
  const offered = [...new Set(elf)].map((path) => candidateFor(open(path)));
  const rules = deviceElf.map((text) => readRule(text, open));
  const named = [...offered, ...rules.map(({ candidate }) => candidate)];

  const sources: TokenSource[] = named.map((candidate) => ({
    lookup: (token) => candidate.load().tokens().lookup(token),
  }));
  if (tokenDb.length > 0) {
    const { loadTokenSources } = await import('../../firmware/tokens/sources.ts');
    sources.push(loadTokenSources(tokenDb, warn));
  }
  // An ELF that was given for its tokens serves as firmware too, if it is the right build.
  const tokenFiles = tokenDb.map((source) => source.replace(/#[^/\\]*$/, '')).filter(isFile);
  const builds = findBuilds(
    [...tokenFiles, ...artifactsDir.flatMap((folder) => filesIn(folder, warn))],
    open,
    warn,
  );
  if (library) builds.push(...library.sources.builds);
  // A stored rule must not overrule an ELF that was named for this very crash.
  if (library && offered.length === 0) rules.push(...library.sources.rules);
  const stored = library?.decoderFor(null).tokens;
  return new FirmwareCatalog(
    { offered, rules, builds: [...named, ...builds], force: files.forceElf },
    {
      lookup: (token) => {
        const given = sources.flatMap((source) => source.lookup(token));
        return stored && given.length === 0
          ? stored.lookup(token)
          : new TokenDatabase(given).lookup(token);
      },
    },
    contextLayout,
  );
}

/** @param folders Where else its .dwo files may be. */
function openFirmware(path: string, folders: string[]): Firmware {
  const bytes = readCrashFile(path);
  if (isElfCore(bytes))
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${path}: This is a core file, which is a crash and not firmware. Run \`snout crash ${baseName(path)} --elf FIRMWARE\`, with the ELF that was running.`,
    );
  return naming(path, () => new Firmware(baseName(path), bytes, toolsFor(path, folders)));
}

function readRule(text: string, open: Open): DeviceRule {
  const split = text.indexOf('=');
  if (split < 1) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `"${text}" is not a rule. Write it as PATTERN=FILE, such as "radio-*=radio.elf".`,
    );
  }
  return {
    pattern: text.slice(0, split),
    candidate: candidateFor(open(text.slice(split + 1))),
  };
}

function filesIn(folder: string, warn: Warn): string[] {
  if (!onFile(folder, () => statSync(folder)).isDirectory()) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${folder}: This is not a folder. Name a single ELF with --elf.`,
    );
  }
  return [...walkSync(folder, (_, error) => warn(error.message))].filter(
    (path) => !/\.(o|obj|dwo|dwp|d|c|cc|h|py)$/.test(path),
  );
}

/** A folder may hold many builds, so none is kept in memory until a snapshot needs it. */
function findBuilds(paths: string[], open: Open, warn: Warn): BuildCandidate[] {
  return paths.flatMap((path) => {
    try {
      const head = readHeadSync(path, ELF_HEADER_BYTES);
      if (!isElf(head) || isElfCore(head)) return [];
      const firmware = open(path);
      const { name, buildId, family } = candidateFor(firmware);
      const ranges = firmware.elf.codeRanges();
      const load = once(() => open(path));
      const digest = once(() => open(path).digest());
      return [
        {
          name,
          buildId,
          family,
          load,
          digest,
          codeRanges: () => ranges,
          detail: () => load().detail,
        },
      ];
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      warn(error.message);
      return [];
    }
  });
}
