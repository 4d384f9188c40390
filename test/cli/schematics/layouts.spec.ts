import { expect, test } from 'vitest';
import { moduleWith, run } from './run.js';

const json = JSON.stringify;
const OLD_CLI = { '/node_modules/@nestjs/cli/package.json': '{}' };
const worker = { sourceRoot: 'apps/worker/src' };

const monorepo = (compilerOptions, rootDir?) => ({
  '/nest-cli.json': json({
    sourceRoot: 'apps/worker/src',
    compilerOptions: { assets: ['*.proto', { include: '../fluid-scripts/**/*' }], ...compilerOptions },
    projects: {
      worker: { root: 'apps/worker', ...worker, compilerOptions: { tsConfigPath: 'apps/worker/tsconfig.app.json' } },
      shared: { type: 'library', root: 'libs/shared', sourceRoot: 'libs/shared/src' },
    },
  }),
  '/apps/worker/tsconfig.app.json': json({ compilerOptions: { rootDir, outDir: '../../out' }, include: ['src/**/*'] }),
  '/apps/worker/src/app.module.ts': moduleWith('{}'),
  '/.oxlintrc.json': '{}',
  '/eslint.config.mjs': "export default [{ ignores: ['a'] }];",
});

test.each([
  ['an inherited outDir', { compilerOptions: { outDir: './build' } }, {}, 'build/fluid-scripts'],
  ['a rootDir above src', { compilerOptions: { rootDir: '.' } }, {}, 'dist/src'],
  ['a stray file beside src', {}, { '/orm.config.ts': '' }, 'dist/src'],
  ['a stray file and an old CLI', {}, { '/orm.config.ts': '', ...OLD_CLI }, 'dist/src/fluid-scripts'],
  ['an excluded folder', { exclude: ['test'] }, { '/test/helper.ts': '' }, 'dist/fluid-scripts'],
])('the scripts land beside the entry file with %s', async (_, tsconfig, others, outDir) => {
  const configs = { '/tsconfig.json': json(tsconfig), '/tsconfig.build.json': json({ extends: './tsconfig' }) };
  const { files } = await run('nest-add', {}, { ...configs, ...others });
  expect(JSON.parse(files['/nest-cli.json']).compilerOptions.assets).toMatchObject([{ outDir }]);
  expect(files['/tsconfig.build.json']).toBe(configs['/tsconfig.build.json']);
});

test.each([
  ['rspack', monorepo({ builder: 'rspack' }, '../..'), 'dist/apps/worker'],
  ['webpack', monorepo({ webpack: true }), 'dist/apps/worker/apps/worker/fluid-scripts'],
  ['tsc', monorepo({}, '../..'), 'out/apps/worker/src'],
])('an app of a monorepo gets a library of its own with %s, once', async (_, workspace, outDir) => {
  const { files, warnings } = await run('nest-add', worker, workspace);
  expect(warnings).toEqual([]);
  expect(JSON.parse(files['/nest-cli.json']).projects.worker.compilerOptions.assets).toMatchObject([
    '*.proto',
    { outDir },
  ]);
  expect(files['/apps/worker/src/app.module.ts']).toContain("{ appLibrary: 'apps/worker/fluid-scripts' }");
  for (const linter of ['/.oxlintrc.json', '/eslint.config.mjs'])
    expect(files[linter]).toContain('apps/worker/fluid-scripts/**');
  expect(await run('nest-add', worker, files)).toEqual({ files, warnings: [], tasks: [] });
});

test('nest add says what it cannot do in a monorepo', async () => {
  const workspace = monorepo({ webpack: true });
  await expect(run('nest-add', { sourceRoot: 'libs/shared/src' }, workspace)).rejects.toThrow('is a library');
  const leftBehind = await run('nest-add', worker, { ...workspace, '/fluid-scripts/a.ts': '' });
  expect(leftBehind.warnings).toEqual([expect.stringContaining('cannot copy fluid-scripts/')]);
  const byHand = await run('nest-add', worker, {
    ...workspace,
    '/apps/worker/src/a.ts': 'FluidScriptModule.forRoot()',
  });
  expect(byHand.warnings).toEqual([expect.stringContaining("Add appLibrary: 'apps/worker/fluid-scripts'")]);
});
