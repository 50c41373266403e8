import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { mapJsonSchema } from '../../../../../app/chips/registers/yaml/schema.ts';
import { root } from '../../../../support/paths.ts';

test('the JSON Schema is that of the reader (`vitest run schema --update` renews it)', async () => {
  const filepath = join(root, 'resources/maps/map.schema.json');
  const options = { ...(await resolveConfig(filepath)), filepath };
  await expect(await format(JSON.stringify(mapJsonSchema()), options)).toMatchFileSnapshot(
    filepath,
  );
});
