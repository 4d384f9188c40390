import { describe, expect, it } from 'vitest';
import { project } from './project.js';

const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe('fluid-script check', () => {
  it('prints as a compiler does, and passes with a warning and without TypeScript', async () => {
    const { check } = project({
      'fluid-scripts/tick.js': '/** @Schedule("*/5 * * * *") */\nprocess.exit(9) // fluid-script-ignore',
    });
    const { code, out, err } = await check();
    expect(out.split('\n')).toEqual([
      expect.stringMatching(/^fluid-scripts\/tick\.js:1:16: warning: .*Write "\*\\\/"/),
      '    /** @Schedule("*/5 * * * *") */',
      '                   ^',
      'Checked 1 script: 0 errors, 1 warning.',
      '',
    ]);
    expect(err.trim().split('\n')).toEqual(like(/typescript/i));
    expect(code).toBe(0);
  });

  it('reports likely mistakes once, in the file that has them, and passes', async () => {
    const { report, check } = project({
      'fluid-scripts/_paths.js': 'export const here = __dirname;',
      'fluid-scripts/10-seed.js': '/** @Startup */ import "./_paths.js";',
      'fluid-scripts/2-tables.js': '/** @Startup @Transactional */ import "./_paths.js";',
      'fluid-scripts/Report.JS': '1',
    });
    const { code, json } = await report('--no-types');
    expect(json.problems.map((problem) => `${problem.file} ${problem.severity} ${problem.code}`)).toEqual([
      'fluid-scripts/_paths.js warning COMMONJS',
      'fluid-scripts/10-seed.js warning STARTUP_ORDER',
      'fluid-scripts/Report.JS warning EXTENSION_CASE',
    ]);
    expect(code).toBe(0);
    expect((await check('fluid-scripts/Report.JS')).err).toContain('its extension has capitals');
  });

  it('reports every kind of fault once, in every profile', async () => {
    const { report } = project({
      'fluid-scripts/_broken.js': 'export const = 1',
      'fluid-scripts/a.js': '/** @Name("twin") */',
      'fluid-scripts/b.js': '/** @Name("twin") */',
      'fluid-scripts/cron.js': '/** @Schedule("61 * * * *") */',
      'fluid-scripts/encoding.js': Buffer.from('"caf\xe9"', 'latin1'),
      'fluid-scripts/header.js': '/** @Startpu */',
      'fluid-scripts/qa.js': '/** @Profile("qa") */ import "./_broken.js"',
      'fluid-scripts/syntax.ts': '\nconst = 1',
      'fluid-scripts.yaml':
        'profiles:\n  staging:\n    scripts:\n      twim: { enabled: false }\n      "x.*": { enabled: false }',
    });
    const { code, lines, json } = await report('--no-types');
    expect(lines).toEqual(
      like(
        /^fluid-scripts.yaml:4 error .*No script has this name.*twin/,
        /^fluid-scripts.yaml:5 warning .*No script matches/,
        /_broken.js:1 error/,
        /b.js:1 error The name "twin" is taken/,
        /cron.js:1 error .*61/,
        /encoding.js:1 error .*UTF-8/,
        /header.js:1 error .*Startup/,
        /syntax.ts:2 error/,
      ),
    );
    expect(json).toMatchObject({ scripts: 7, errors: 7, warnings: 1, typesChecked: false });
    expect(code).toBe(1);
  });

  it('reads a named file as a part of its library, beside a broken descriptor', async () => {
    const { report } = project({
      'fluid-scripts/_sum.js': 'export const sum = 1',
      'fluid-scripts/reports/daily.js': 'import { sum } from "../_sum.js"',
      'fluid-scripts/broken.js': 'const',
      'ops.yaml': 'scrpts: {}',
    });
    const { lines, json } = await report('fluid-scripts/reports/daily.js', '--descriptor=ops.yaml', '--no-types');
    expect(lines).toEqual(like(/^ops.yaml:1 error .*scripts/));
    expect(json.scripts).toBe(1);
  });

  it('lets a user library override, and supply what the descriptor names', async () => {
    const { report } = project({
      'fluid-scripts/open.js': '/** @Overridable */',
      'fluid-scripts/shut.js': '1',
      'user/open.js': '2',
      'user/shut.js': '2',
      'fluid-scripts.yaml': 'scripts:\n  later: { enabled: false }',
    });
    const { lines } = await report('--user-library', 'user', '--no-types');
    expect(lines).toEqual(like(/yaml:2 warning/, /^user\/shut.js:1 error .*@Overridable/));
  });

  it('fails with the fix when there is no script', async () => {
    const { code, err } = await project({ 'fluid-scripts/a.spec.ts': '' }).check();
    expect(err).toContain('No script was found. Name the folder');
    expect(code).toBe(2);
  });
});
