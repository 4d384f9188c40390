import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { project } from './project.js';

const PACKAGES = ['nestjs-fluid-script', '@nestjs/common', '@nestjs/core', 'typescript'];
const OPTIONS = { target: 'es2022', experimentalDecorators: true, skipLibCheck: true, strict: true, types: [] };
const SCRIPT = '/**\n * @Startup\n * @Inject CartService carts\n */\ncarts.clear();';

function appFiles({ service = 'CartService', method = 'clear', provider = '', format = 'commonjs' } = {}) {
  const source = `
    import { Injectable, Module } from '@nestjs/common';
    import { FluidScriptModule } from 'nestjs-fluid-script';
    @Injectable()
    export class ${service} {
      constructor() { console.log('made'); setInterval(() => {}, 1000); }
      onModuleInit() { console.log('hook'); }
      ${method}() { console.log('ran'); }
    }
    @Module({
      imports: [FluidScriptModule.forRoot({ userLibrary: 'user', http: { authenticate: () => undefined } })],
      providers: [${service}, ${provider}],
    })
    export class AppModule {}`;
  const compilerOptions: any = { ...OPTIONS, module: format === 'module' ? 'es2022' : 'commonjs' };
  return {
    'package.json': JSON.stringify({ type: format }),
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...OPTIONS, module: 'nodenext' }, include: ['src'] }),
    'src/app.module.ts': source,
    'dist/app.module.js': ts.transpileModule(source, { compilerOptions }).outputText,
    'fluid-scripts/clear.js': SCRIPT,
  };
}

const MODULE = ['--module', 'dist/app.module.js'];

describe('fluid-script check, on an app', () => {
  it('passes a sound app, and starts and writes nothing', async () => {
    const { root, report } = project(appFiles(), PACKAGES);
    const before = readdirSync(root);
    const { code, json, err } = await report(...MODULE);
    expect(json).toEqual({ problems: [], scripts: 1, errors: 0, warnings: 0, typesChecked: true });
    expect(err).toBe('made\n');
    expect(readdirSync(root)).toEqual(before);
    expect(code).toBe(0);
  });

  it('fails on a renamed method', async () => {
    const { code, out } = await project(appFiles({ method: 'empty' }), PACKAGES).check();
    expect(out).toMatch(/^fluid-scripts\/clear.js:5:7: error: .*'clear' does not exist on type 'CartService'/);
    expect(code).toBe(1);
  });

  it('fails on a renamed service by its types', async () => {
    const { code, lines } = await project(appFiles({ service: 'CartsService' }), PACKAGES).report();
    expect(lines).toEqual([expect.stringMatching(/^fluid-scripts\/clear.js:3 error .*CartService/)]);
    expect(code).toBe(1);
  });

  it('fails on a renamed service by its ES module, in both libraries', async () => {
    const files = { ...appFiles({ service: 'CartsService', format: 'module' }), 'user/mine.js': SCRIPT };
    const { root, report } = project(files, PACKAGES);
    const { code, lines } = await report('--module', 'dist/app.module.js#AppModule', '--no-types');
    expect(lines).toEqual([
      expect.stringMatching(/^fluid-scripts\/clear.js:3 error .*CartService.*CartsService/),
      expect.stringMatching(/^user\/mine.js:3 error /),
    ]);
    expect(readdirSync(join(root, 'user'))).toEqual(['mine.js']);
    expect(code).toBe(1);
  });

  it.each([
    ['throws', 'throw new Error("no database")', '60s', 'no database'],
    ['exits', 'process.exit(0)', '60s', 'ended with exit code 0'],
    ['hangs', 'for (;;);', '500ms', 'not ready after 0.5 s'],
  ])('fails when the app %s', async (_, body, timeout, message) => {
    const { report } = project(appFiles({ provider: `{ provide: 'db', useFactory() { ${body} } }` }), PACKAGES);
    const { code, lines } = await report(...MODULE, '--no-types', '--timeout', timeout);
    expect(lines).toEqual([expect.stringMatching(`^dist/app.module.js:1 error .*${message}`)]);
    expect(code).toBe(1);
  });
});
