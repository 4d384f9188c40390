import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bootHttp } from '../../support/http.js';
import { FAULTY_SCRIPTS, metric } from './scrape.js';

function promtool(input) {
  const { error, status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });
  if (error) throw new Error("promtool did not start. Install Debian's package prometheus.", { cause: error });
  return { status, stderr };
}

it('serves a page that promtool accepts, whatever the scripts return', async () => {
  const texts = fc.sample(fc.string({ unit: 'binary' }), { seed: 1, numRuns: 200 });
  const rows = [...texts, '\\', '"', '\r\n', '\0', '\uD800', '} 1\nup'].map((text, n) => ({ n, text, value: n / 7 }));
  const { call } = await bootHttp({
    app: {
      ...FAULTY_SCRIPTS,
      'texts.js': metric('texts', `return ${JSON.stringify(rows)}`),
      'odd.js': metric('odd', '[Infinity, -Infinity, NaN, 1e21, 1e-7].map((value, n) => ({ n, value }))'),
      'empty.js': metric('empty', '[]'),
      'help.js': String.raw`/** @Name("größe \"x\"") @Metric(name = "help", help = "a\\b\n\"c\"") */ 1`,
    },
  });
  const { body } = await call('admin', 'GET', 'api/metrics');
  expect(body.match(/^texts\{/gm)).toHaveLength(rows.length);
  expect(promtool(body)).toEqual({ status: 0, stderr: '' });
  expect(promtool(`${body}not a sample\n`).status).toBe(1);
});
