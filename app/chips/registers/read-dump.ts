import { z } from 'zod';
import { messageOf, SnoutError } from '../../base/error.ts';
import { firstProblem, PLAIN_ERRORS } from '../../base/schema-errors.ts';
import { DUMP_FORMAT, OMISSIONS, type RegisterDump, type Omission } from './dump.ts';

export const MAX_DUMP_CHARACTERS = 128 << 20;

const DUMP = z.object({
  format: z.literal(DUMP_FORMAT),
  map: z.string(),
  source: z.string(),
  time: z.string().nullable(),
  registers: z.array(
    z.object({
      name: z.string().trim(),
      address: z.string(),
      value: z
        .string()
        .regex(/^0x[\da-f]{1,16}$/i, 'must be hex such as "0x1f"')
        .nullable(),
      omitted: z
        .enum(Object.keys(OMISSIONS) as Omission[])
        .nullable()
        .default(null),
    }),
  ),
});

export function readDump(text: string): RegisterDump {
  const refuse = (cause: string): SnoutError =>
    new SnoutError(
      'INVALID_ARGUMENT',
      `This is not a register dump: ${cause}. Make one with \`snout regs dump -o\`.`,
    );
  if (text.length > MAX_DUMP_CHARACTERS)
    throw refuse(`it is larger than the limit of ${MAX_DUMP_CHARACTERS >> 20} MiB`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw refuse(messageOf(error));
  }
  const { data, error } = DUMP.safeParse(json, PLAIN_ERRORS);
  if (data) return data;
  throw refuse(firstProblem(error));
}
