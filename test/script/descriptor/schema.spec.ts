import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { readDescriptor } from '../../../lib/script/descriptor/read-descriptor.js';
import { DESCRIPTOR_SCHEMA } from '../../../lib/script/descriptor/schema.js';
import { descriptorFile } from './support.js';

test('the published schema is the one that the module checks with', async () => {
  const filepath = 'schema/descriptor.schema.json';
  const text = await format(JSON.stringify(DESCRIPTOR_SCHEMA), { ...(await resolveConfig(filepath)), filepath });
  await expect(text).toMatchFileSnapshot(`../../../${filepath}`);
});

test('the package exports it, and it is a valid schema', () => {
  const schema = createRequire(import.meta.url)('nestjs-fluid-script/descriptor.schema.json');
  expect(new Ajv().validateSchema(schema)).toBe(true);
});

test("the manual's example is a valid descriptor", async () => {
  const [, yaml] = /```yaml\n(.*?)```/s.exec(readFileSync('docs/descriptor.md', 'utf8'))!;
  expect((await readDescriptor(descriptorFile(yaml))).content.scripts).toHaveProperty('ExpireCarts');
});
