import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkSource } from '../../../lib/cli/check/source-check.js';
import { project } from './project.js';

async function marks(source, path = 'a.js', files = {}) {
  const { root } = project(files);
  const found = await checkSource(join(root, path), source, root);
  return found.map(({ from, to, severity, message }) => `${severity} at ${source.slice(from, to)}: ${message}`);
}

describe('checkSource', () => {
  it('leaves injections and packages to the app', async () => {
    expect(await marks('/** @Inject Nowhere n */\nimport x from "not-installed";\nn.go(x)')).toEqual([]);
  });

  it('places faults in the text as given', async () => {
    expect(await marks('\uFEFF/**\r\n * @Startpu\r\n */\r\n\r\nconst = 1')).toEqual([
      expect.stringMatching(/^error at @Startpu: .*Startup/),
      expect.stringMatching(/^error at =: /),
    ]);
  });

  it('follows helpers, whatever the profile', async () => {
    const source = '/** @Profile("staging") */\nimport { totl } from "./_sum.js";';
    expect(await marks(source, 'a.js', { '_sum.js': 'export const total = 1;' })).toEqual([
      expect.stringMatching(/^error at totl: .*has no export/),
    ]);
  });

  it('holds a helper to the rules of helpers', async () => {
    expect(await marks('export const a = 1;', '_lib/a.js')).toEqual([]);
    expect(await marks('/** @Startup */', '_a.js')).toEqual([expect.stringContaining('cannot have a header')]);
  });

  it('advises only against an unescaped */ in the header', async () => {
    expect(await marks('/** @Schedule("*/5 * * * *") */')).toEqual([expect.stringMatching(/^warning at \*: /)]);
    expect(await marks('/** @Schedule("*\\/5 * * * *") */ "*/"')).toEqual([]);
  });

  it('never rejects, and stays inside the text', async () => {
    const { root } = project({});
    const piece = fc.constantFrom('/**', '*/', '@Schedule(', '"', '*/5 * * * *', ')', '\r\n', '\r', '\0', '😀', ' a');
    const property = fc.asyncProperty(fc.array(piece), async (pieces) => {
      const source = pieces.join('');
      const found = await checkSource(join(root, 'a.js'), source, root);
      expect(found.filter(({ from, to }) => from < 0 || from > to || to > source.length)).toEqual([]);
    });
    await fc.assert(property, { seed: 6, numRuns: 200 });
  });
});
