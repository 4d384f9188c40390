import { format } from 'prettier';
import { describe, expect, it } from 'vitest';
import { parseHeader } from '../../../lib/script/header/parse-header.js';
import { comment, expectFinding, headerOf, meaningOf } from './support.js';

const STARTUP = [{ kind: 'startup' }];

describe('finding the header', () => {
  it.each([
    '/** @Startup */',
    '/**@Startup*/',
    '/*** @Startup ***/',
    '/**\n\t@Startup\n*/',
    '#!/usr/bin/env node\n/*! MIT */\n// note\n/** @license MIT */\n/** @Startup */',
    `'use strict';\nimport a, { b } from 'a'\nimport 'c';\nimport d from './d.json' with { type: 'json' }\n/** @Startup */`,
    "/** Don't panic */ /** It's \"fine\n * @author O'Neil\n * @Startup runs first, doesn't it */ run('x');",
  ])('%j', (text) => {
    expect(meaningOf(text).triggers).toEqual(STARTUP);
  });

  it('blanks the header and the shebang, and keeps every position', () => {
    const text = '#!node\n/** @Name("😀")\n */ run(); /* note */';
    const { body, span } = parseHeader(text);
    expect(body).toBe(`${' '.repeat(6)}\n${' '.repeat(15)}\n    run(); /* note */`);
    expect(span).toEqual({ start: 7, end: text.indexOf(' run') });
  });

  it.each(['*/5', '*\\/5'])('reads %s in a string', (step) => {
    const text = `/** @Schedule("${step} * * * *") */ run();`;
    expect(meaningOf(text).triggers).toEqual([{ kind: 'schedule', cron: '*/5 * * * *' }]);
    expect(parseHeader(text).body.trim()).toBe('run();');
  });

  it('leaves a sound body when a schedule is remarked out', () => {
    const { body, header } = parseHeader(`${comment('// @Schedule("*/5 * * * *")')}run();`);
    expect(header.triggers).toEqual([]);
    expect(body.trim()).toBe('run();');
  });

  it('ignores prose, JSDoc and remarks', () => {
    const lines =
      'Not @Disabled\n// @Singleton\n@param {number} a\n@name x\n@description y\n@default 1\n@see z\n@ts-check';
    expect(headerOf(`${lines}\n@Startup // @Shutdown`)).toEqual(headerOf('@Startup'));
  });
});

describe('text that is no header', () => {
  it.each([
    '/** Adds.\n * @param {number} a\n * @returns {number} */\nfunction add(a) {}',
    'run();\n/** @Deprecated\n * @import { A } from "a"\n * @default 1 */',
    '// /** @Startup */',
    'log("/** @Startup */", \'/* @Startup */\');',
    'log(`\n/** @Startup */ ${{ a: `/** @Startup */` }.a} /** @Startup */`);',
    'const slashes = /[/** @Startup */]/;',
    'if (a) /[/* @Startup */]/.test(b);',
    'return /\\/* @Startup */;',
  ])('%j', (text) => {
    expect(parseHeader(text)).toMatchObject({ findings: [], span: undefined, body: text });
  });
});

describe('a misplaced annotation is reported', () => {
  it.each<[string, RegExp]>([
    ['/*\n * ‸@Startup\n */', /one star\. Open the header with \/\*\*/],
    ['run();\n/** ‸@Param string s */', /code stands above it\. Move it/],
    ['import("a");\n/** ‸@Startup */', /code stands above/],
    ['/** @Name("a") */\n/** ‸@inject A a */', /only the first annotated comment/],
    ['/** @Name("a") */\n/** ‸@import a.B */', /only the first annotated comment/],
    ['a = b / 2; /** ‸@Startup */ c = d / 2;', /code stands above/],
    ['a = f(b)! / c++ / 2; /** ‸@Startup */', /code stands above/],
    ['a = /["`]/; b = `${c}`; /** ‸@Startup */', /code stands above/],
  ])('%j', (text, message) => {
    expectFinding(text, message);
  });
});

describe('tools and pastes keep the meaning', () => {
  const lines = '@Name("a b")\n@Schedule("*\\/5 * * * *",\n    zone = "UTC")\n@Inject Carts carts\n@Observes("a.b")';
  const expected = headerOf(lines);

  it.each([
    `   ${comment(lines).replaceAll('\n *', '  \n       *')}carts.close( )`,
    `/**\n${lines}\n*/(await carts).close()`,
    `import {b} from "b"\n${comment(lines)}import {c} from "c"\n[b,c]`,
  ])('Prettier on %j', async (text) => {
    for (const parser of ['babel', 'typescript']) {
      const formatted = await format(text, { parser, semi: false, printWidth: 30 });
      expect(formatted).not.toBe(text);
      expect(meaningOf(formatted)).toEqual(expected);
    }
  });

  it.each([
    ['curly quotes', comment(lines).replace(/"([^"]*)"/g, '“$1”')],
    ['curly single quotes', comment(lines).replace(/"([^"]*)"/g, '‘$1’')],
    ['non-breaking spaces', comment(lines).replaceAll(' ', '\u00A0')],
    ['zero-width spaces', comment(lines).replace(/[@a(]| (?=@)/g, '$&\u200B')],
  ])('%s', (_cause, text) => {
    expect(meaningOf(text)).toEqual(expected);
  });
});
