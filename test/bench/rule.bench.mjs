import assert from 'node:assert/strict';
import { compare, report, withApp } from './measure.mjs';

const order = {
  customer: { tier: 'gold' },
  lines: Array.from({ length: 10 }, (_, index) => ({
    sku: `sku-${index}`,
    price: 10.5 + index,
    quantity: 1 + (index % 4),
  })),
};

const RULES = {
  plain: `
    let total = 0;
    for (const line of order.lines) total += line.price * line.quantity * (line.quantity >= 3 ? 0.95 : 1);
    if (order.customer.tier === 'gold') total *= 0.9;
    return { total: Math.round(total * 100) / 100 };`,
  calls: `
    const bulk = [];
    let total = 0;
    for (const line of order.lines) {
      if (line.quantity >= 3) bulk.push(line.sku);
      total += line.price * line.quantity * (line.quantity >= 3 ? 0.95 : 1);
    }
    if (order.customer.tier === 'gold') total *= 0.9;
    return { total: Math.round(total * 100) / 100, bulk };`,
};

const AsyncFunction = (async () => {}).constructor;

class Pricing {}
for (const [name, body] of Object.entries(RULES)) {
  Pricing.prototype[name] = new AsyncFunction('{ order }', body);
}

const files = Object.fromEntries(
  Object.entries(RULES).map(([name, body]) => [`${name}.js`, `/** @Param Order order */${body}`]),
);

await withApp({ files, providers: [Pricing] }, async ({ app, scripts }) => {
  const pricing = app.get(Pricing);
  for (const name of Object.keys(RULES)) {
    assert.deepEqual(await scripts.run(name, { order }), await pricing[name]({ order }));
  }
  const times = await compare(
    {
      async plainMethod(count) {
        for (let index = 0; index < count; index++) await pricing.plain({ order });
      },
      async plainScript(count) {
        for (let index = 0; index < count; index++) await scripts.run('plain', { order });
      },
      async callsMethod(count) {
        for (let index = 0; index < count; index++) await pricing.calls({ order });
      },
      async callsScript(count) {
        for (let index = 0; index < count; index++) await scripts.run('calls', { order });
      },
    },
    { operations: 100_000 },
  );
  report('ScriptService.run, small rule', times.plainScript, times.plainMethod, 3);
  report('ScriptService.run, small rule with call statements', times.callsScript, times.callsMethod, 3);
});
