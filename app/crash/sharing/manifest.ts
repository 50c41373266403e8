// A bundle is a zip file whose first entry is this manifest. A reader ignores keys that it does not
// know, so the version rises only when an older Snout would misread a bundle.
import { z } from 'zod';
import { messageOf, SnoutError } from '../../base/error.ts';
import { firstProblem, PLAIN_ERRORS } from '../../base/schema-errors.ts';
import { decodeText } from '../../base/text-encoding.ts';
import { MANIFEST_NAME } from './recognise.ts';

export const BUNDLE_VERSION = 1;
export const MAX_BUNDLE_CRASHES = 50_000;
/** The most that a zip file without extensions can list. */
export const MAX_BUNDLE_ENTRIES = 65_535;
export const MAX_MANIFEST_BYTES = 64 << 20;
export const MAX_ENTRY_BYTES = 512 << 20;
export const MAX_UNPACKED_BYTES = 2 ** 31 - 2 ** 24;
/** A parsed value takes 60 bytes, and a thousand pack into three. One more is allowed for each packed byte. */
const MAX_MANIFEST_VALUES = 1_000_000;

/** Stops at the first faulty item: `z.array` would describe each of a million. */
function list<Item>(item: z.ZodType<Item>, max = Infinity): z.ZodType<Item[]> {
  const readItems = (values: unknown[], context: z.RefinementCtx): Item[] => {
    const items: Item[] = [];
    for (const value of values) {
      const parsed = item.safeParse(value, PLAIN_ERRORS);
      if (!parsed.success) {
        const { path, message } = parsed.error.issues[0]!;
        context.addIssue({ code: 'custom', path: [items.length, ...path], message });
        break;
      }
      items.push(parsed.data);
    }
    return items;
  };
  return z.array(z.unknown()).max(max).transform(readItems);
}

const time = z.iso.datetime();
const entry = { entry: z.string().max(4096), sha256: z.string().regex(/^[\da-f]{64}$/) };

const file = z.object({
  ...entry,
  name: z.string().max(4096),
  /** For firmware: the layout of saved contexts that the sender chose. */
  contextLayout: z.string().max(1000).nullable(),
  /** For firmware: the devices that it serves although no build id says so. */
  devices: list(z.string(), MAX_BUNDLE_CRASHES),
});

const crash = z.object({
  ...entry,
  seen: time,
  /** In a group that was split off: which later crashes follow this one there. None, if it is absent. */
  followedBy: z.enum(['signature', 'path']).optional().catch(undefined),
});

const group = z.object({
  /** Null unless the sender renamed it. */
  title: z.string().nullable(),
  merged: z.boolean(),
  split: z.boolean(),
  /** The builds that had it when it was resolved; null if it is open. */
  resolvedIn: list(z.string()).nullable(),
  notes: list(z.object({ text: z.string().min(1), writtenAt: time })),
  crashes: list(crash, MAX_BUNDLE_CRASHES),
});

const proto = z.object({
  path: z.string().max(4096),
  text: z.string(),
  /** Each as it is written, and the `path` that it stands for. */
  imports: list(z.tuple([z.string(), z.string()])),
  /** It is there only because another needs it. */
  isImport: z.boolean(),
});

const manifest = z.object({
  version: z.int().positive(),
  madeBy: z.string(),
  files: list(file, MAX_BUNDLE_ENTRIES),
  protos: list(proto, MAX_BUNDLE_ENTRIES),
  groups: list(group, MAX_BUNDLE_CRASHES),
});

export type Manifest = z.infer<typeof manifest>;
export type BundleFile = z.infer<typeof file>;
export type BundleProto = z.infer<typeof proto>;
export type BundleGroup = z.infer<typeof group>;
export type BundleCrash = z.infer<typeof crash>;
export type BundleEntry = z.infer<z.ZodObject<typeof entry>>;

/** Gives each file another path, in the imports of the others too. */
export function movedProtos(
  protos: BundleProto[],
  move: (path: string, index: number) => string,
): BundleProto[] {
  const moved = new Map(protos.map(({ path }, index) => [path, move(path, index)]));
  return protos.map((file) => ({
    ...file,
    path: moved.get(file.path)!,
    imports: file.imports.flatMap(([name, path]): [string, string][] =>
      moved.has(path) ? [[name, moved.get(path)!]] : [],
    ),
  }));
}

const damaged = (cause: string): SnoutError =>
  new SnoutError(
    'DATA_LOSS',
    `Its ${MANIFEST_NAME} is damaged: ${cause}. Unpack the bundle and import the folder, to get its crashes without their notes.`,
  );

/** At least as many as the JSON text has. */
function countValues(json: string): number {
  let count = 1;
  let isInString = false;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += character === '\\' ? 1 : 0;
    else if (character === ',' || character === '[' || character === '{') count++;
  }
  return count;
}

/** @param packedSize What it takes in the bundle. */
export function readManifest(bytes: Uint8Array, packedSize: number): Manifest {
  const text = decodeText(bytes);
  if (countValues(text) > MAX_MANIFEST_VALUES + packedSize)
    throw damaged(
      `it passes the limit of ${MAX_MANIFEST_VALUES} values, and one for each packed byte`,
    );
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw damaged(messageOf(error));
  }
  const version = manifest.pick({ version: true }).safeParse(json).data?.version ?? 0;
  if (version > BUNDLE_VERSION)
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `This bundle has format ${version}, from a newer Snout; this one knows up to ${BUNDLE_VERSION}. Update Snout.`,
    );
  const parsed = manifest.safeParse(json, PLAIN_ERRORS);
  if (parsed.success) return parsed.data;
  throw damaged(firstProblem(parsed.error, 'it'));
}
