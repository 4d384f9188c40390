import fc from 'fast-check';
import { expect, it } from 'vitest';
import { boot } from '../../support/app.js';
import { programs } from './programs.mjs';

const AsyncFunction: any = (async () => {}).constructor;
const plainResult = (source) => new AsyncFunction(`'use strict';${source}`)();

it('computes what the plain engine does, read as TypeScript', async () => {
  const { scripts } = await boot();
  const agrees = async (source) => {
    expect(await scripts.evaluate(source)).toEqual(await plainResult(source));
  };
  await fc.assert(fc.asyncProperty(programs, agrees), { seed: 1, numRuns: 300 });
});

it('computes what the plain engine does, read as JavaScript', async () => {
  const sources = fc.sample(programs, { seed: 2, numRuns: 150 });
  const { scripts } = await boot({ app: Object.fromEntries(sources.map((source, index) => [`p${index}.js`, source])) });
  for (const [index, source] of sources.entries()) {
    expect(await scripts.run(`p${index}`), source).toEqual(await plainResult(source));
  }
});
