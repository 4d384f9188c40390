import { expect, test } from 'vitest';
import { moduleWith, run } from './run.js';

test.each([
  ['{}', '{imports: [FluidScriptModule.forRoot()]}'],
  [
    '{\r\n  imports: [ConfigModule.forRoot(), OrdersModule, CustomersModule],\r\n}',
    '{\r\n  imports: [\r\n    FluidScriptModule.forRoot(),\r\n    ConfigModule.forRoot(),\r\n    OrdersModule,\r\n    CustomersModule,\r\n  ],\r\n}',
  ],
  ['{ providers: [] }', '{ imports: [FluidScriptModule.forRoot()], providers: [] }'],
  ['{ /* imports: [] */ imports: [A] }', '{ /* imports: [] */ imports: [FluidScriptModule.forRoot(), A] }'],
])('nest add registers the module in @Module(%j), once', async (before, after) => {
  const first = await run(
    'nest-add',
    {},
    { '/src/root.ts': moduleWith(before).replace(/\r?\n/g, '\r\n'), '/tsconfig.json': '// mine\n{}' },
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

test.each(['a.b.js', 'a/b.mts'])('a generator refuses the name that %s has', async (file) => {
  await expect(run('script', { name: 'a/b' }, { [`/fluid-scripts/${file}`]: '' })).rejects.toThrow(`${file} exists`);
});

test('nest add sees a registration in another module, but not one in a comment or a spec', async () => {
  const call = 'FluidScriptModule.forRootAsync({})';
  const elsewhere = await run('nest-add', {}, { '/src/core/core.ts': moduleWith(`{ imports: [${call}] }`) });
  expect(elsewhere.files['/src/root.ts']).toBe(moduleWith('{}'));

  const root = `import { FluidScriptModule } from 'nestjs-fluid-script';\n${moduleWith(`{\n  // ${call}\n}`)}`;
  const { files } = await run('nest-add', {}, { '/src/root.ts': root, '/src/a.spec.ts': call });
  expect(files['/src/root.ts']).toContain('imports: [FluidScriptModule.forRoot()],');
  expect(files['/src/root.ts'].match(/nestjs-fluid-script/g)).toHaveLength(1);
});
