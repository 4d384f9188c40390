import { join } from 'node:path';
import { HostTree } from '@angular-devkit/schematics';
import { SchematicTestRunner } from '@angular-devkit/schematics/testing/index.js';
import { expect, test } from 'vitest';

const collection = join(import.meta.dirname, '../../dist/cjs/schematics/collection.json');
const moduleWith = (metadata) =>
  `import { Module } from '@nestjs/common';\n@Module(${metadata})\nexport class Root {}\n`;
const contents = (tree) => Object.fromEntries(tree.files.map((path) => [path, tree.readContent(path)]));

async function run(name, options, files) {
  const tree = new HostTree();
  const app = {
    '/package.json': '{ "dependencies": { "@nestjs/core": "^11.0.1", "typeorm": "1.0.0" } }',
    '/src/main.ts': "import { Root } from './root.js';\nNestFactory.create(Root);",
    '/src/root.ts': moduleWith('{}'),
  };
  for (const [path, text] of Object.entries({ ...app, ...files })) tree.create(path, text as string);
  const runner = new SchematicTestRunner('fluid', collection);
  const warnings: string[] = [];
  runner.logger.subscribe(({ message }) => warnings.push(message));
  return { files: contents(await runner.runSchematic(name, options, tree)), warnings, tasks: runner.tasks };
}

test.each([
  ['{}', '{imports: [FluidScriptModule.forRoot()]}'],
  ['{ providers: [] }', '{ imports: [FluidScriptModule.forRoot()], providers: [] }'],
  ['{ /* imports: [] */ imports: [A] }', '{ /* imports: [] */ imports: [FluidScriptModule.forRoot(), A] }'],
])('nest add registers the module in @Module(%s), once', async (before, after) => {
  const first = await run(
    'nest-add',
    {},
    { '/src/root.ts': moduleWith(before).replaceAll('\n', '\r\n'), '/tsconfig.json': '// mine\n{}' },
  );
  expect(first.files['/src/root.ts']).toContain(`'nestjs-fluid-script';\r\n@Module(${after})`);
  expect(first.files['/tsconfig.json']).toMatch(/^\/\/ mine.*"fluid-scripts"/s);
  expect(JSON.parse(first.files['/package.json']).dependencies).toMatchObject({
    typeorm: '1.0.0',
    '@nestjs/schedule': '^6.0.0',
  });
  expect(first.tasks).toHaveLength(1);
  expect(await run('nest-add', {}, first.files)).toEqual({ files: first.files, warnings: [], tasks: [] });
});

test.each(['{ imports }', '{ imports: list() }', '{ ...shared }', 'metadata'])(
  'nest add leaves @Module(%s) alone, and says what to do',
  async (metadata) => {
    const { files, warnings } = await run('nest-add', {}, { '/src/root.ts': moduleWith(metadata) });
    expect(files['/src/root.ts']).toBe(moduleWith(metadata));
    expect(warnings).toEqual([expect.stringContaining('Add FluidScriptModule.forRoot()')]);
  },
);

test('a generator honours --no-spec, refuses a bad name and never overwrites', async () => {
  const { files } = await run('rule', { name: 'prices.bulk', spec: false }, {});
  expect(Object.keys(files).filter((path) => path.includes('bulk'))).toEqual(['/fluid-scripts/prices/bulk.ts']);
  await expect(run('task', { name: 'prices/bulk' }, files)).rejects.toThrow('exists already');
  for (const name of ['', '../up', '_helper', "it's", 'a.spec'])
    await expect(run('script', { name }, {})).rejects.toThrow('cannot name a script');
});
