import { Engine } from '../../../lib/engine.js';
import { boot } from '../../support/app.js';

export const metric = (name, body, more = '') => `/** @Metric(name = "${name}") ${more} */\n${body}`;

export async function bootMetrics(app, settings = {}) {
  const booted = await boot({ app, ...settings });
  const { metrics } = booted.app.get(Engine);
  return { ...booted, metrics, scrape: () => metrics.render(() => true) };
}

/** Bodies that give no value, each with the cause that is reported. */
export const FAULTS = {
  throws: ['throw new Error("boom")', 'boom'],
  nothing: ['const a = 1;', 'returned nothing'],
  words: ['return "many"', '"many" is not a number'],
  blank: ['return [{ value: "" }]', '"" is not a number'],
  valueless: ['return [{ count: 1 }]', 'has no "value"'],
  label: ['return [{ "a-b": 1, value: 1 }]', "not a label's name"],
  reserved: ['return [{ __name__: "up", value: 1 }]', "not a label's name"],
  nested: ['return [{ a: {}, value: 1 }]', 'is an object'],
  twice: ['return [{ a: 1, b: 2, value: 1 }, { b: "2", a: 1, c: "", value: 2 }]', 'Two rows have the labels'],
  many: ['return Array.from({ length: 1001 }, (_, n) => ({ n, value: n }))', 'more than 1000 rows'],
  large: ['return [{ a: "x".repeat(1e6), value: 1 }]', '512 KiB'],
};

export const FAULTY_SCRIPTS = Object.fromEntries(
  Object.entries(FAULTS).map(([name, [body]]) => [`${name}.js`, metric(name, body)]),
);
