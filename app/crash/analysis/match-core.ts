// Chooses a core's firmware, and decodes what needs it: text, registers and memory.
import { lookupAddress } from '../../firmware/call-frames/machine-frame.ts';
import type { FirmwareCatalog } from '../../firmware/catalog.ts';
import { Images } from '../../firmware/images.ts';
import { matchByDigest, usableDigest } from '../../firmware/digest-match.ts';
import { findBuild, matchFirmware, type FirmwareMatch } from '../../firmware/match.ts';
import { PROCESSORS } from '../../firmware/processors/list.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { splitFields } from '../../firmware/tokens/log-fields.ts';
import type { MatchedCore, OtherImage, Reason } from '../core/core.ts';
import { markRom } from '../core/rom-frames.ts';
import type { CapturedCore, DeviceText } from '../model/crash.ts';
import { CrashMemory } from '../model/memory.ts';
import { findFaultedCpu } from '../unwind/faulted-code.ts';
import { matchByFit } from './best-fit.ts';
import { givenImages } from './other-images.ts';

const NOWHERE: SourceFrame = {
  function: null,
  file: null,
  line: null,
  column: null,
  inlined: false,
  noReturn: false,
  declLine: null,
};

/** `buildIds` are those of all cores in the file. An ELF that one of them names is not offered to another. */
export function matchCore(
  captured: CapturedCore,
  catalog: FirmwareCatalog,
  buildIds: (string | null)[],
  crashKey: () => string,
  isOnlyCore: boolean,
): MatchedCore {
  const { sources } = catalog;
  const { id: buildId, family } = captured.build;
  // The device's name can choose the firmware, and may itself be one of that firmware's tokens.
  const { detokenizer } = catalog.decoderFor(findBuild(sources, buildId)?.load() ?? null);
  const device = captured.device?.length ? detokenizer.field(captured.device).text : null;
  const named = matchFirmware(sources, { buildId, device, family, crashKey, isOnlyCore }, buildIds);
  // With several cores, a given ELF may be for any of them, so only the backtraces can add it.
  const attach = (match: FirmwareMatch): MatchedCore => {
    const others = match.used && isOnlyCore ? givenImages(match.candidate!, sources) : [];
    return withFirmware(captured, catalog, match, others);
  };
  if (buildId !== null) return attach(named);
  if (usableDigest(captured.build)) return attach(matchByDigest(sources, captured.build, named));
  const match = matchByFit(named, captured, sources, (candidate) =>
    attach({ ...named, candidate, used: true }),
  );
  return attach(match);
}

function withFirmware(
  original: CapturedCore,
  catalog: FirmwareCatalog,
  match: FirmwareMatch,
  otherImages: OtherImage[],
): MatchedCore {
  const firmware = match.used ? match.candidate!.load() : null;
  const others = otherImages.map(({ candidate }) => candidate.load());
  const images = firmware && others.reduce((all, one) => all.with(one), Images.of(firmware));
  const program = images?.program() ?? null;
  const decoder = catalog.decoderFor(firmware);
  let hasUnknownTokens = false;
  const decode = (bytes: DeviceText | undefined): ReturnType<Detokenizer['field']> | undefined => {
    const decoded = bytes?.length ? decoder.detokenizer.field(bytes) : undefined;
    hasUnknownTokens ||= decoded?.unresolved ?? false;
    return decoded;
  };
  const text = (bytes: DeviceText | undefined): string | null => decode(bytes)?.text ?? null;

  let captured = original;
  if (firmware && captured.placeMemory)
    captured = { ...captured, memory: [...captured.memory, ...captured.placeMemory(firmware.elf)] };

  const stopped = captured.readCpu(program?.processor.family ?? null);
  const processor = stopped.family && PROCESSORS[stopped.family];
  const memory = new CrashMemory(captured.memory, firmware?.elf ?? null, text, others);
  const layoutId = catalog.contextLayout ?? match.candidate?.contextLayout;
  const reason = decode(captured.reason);
  return {
    captured,
    buildId: captured.build.id,
    device: text(captured.device),
    reason: reason ? reasonOf(reason) : null,
    match,
    firmware,
    images,
    otherImages,
    withImage: (other) => withFirmware(original, catalog, match, [...otherImages, other]),
    program,
    processor,
    ...findFaultedCpu(stopped, program, memory),
    registerProblem: stopped.problem,
    forcedLayout: processor?.contextLayouts.find(({ id }) => id === layoutId),
    memory,
    tokens: decoder.tokens,
    text,
    hasUnknownTokens: () => hasUnknownTokens,
    threadName: (thread) => text(thread.name),
    symbolize: (frames) =>
      frames.flatMap((frame) => {
        const at = lookupAddress(frame);
        return markRom(program, frame, images?.at(at).framesAt(at) ?? [NOWHERE]);
      }),
  };
}

function reasonOf({ text, token, format }: ReturnType<Detokenizer['field']>): Reason {
  const { message, module, file } = splitFields(text);
  return {
    message,
    module: module || null,
    file: file || null,
    token,
    format: format && splitFields(format).message,
  };
}
