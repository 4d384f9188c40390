import assert from 'node:assert/strict';
import { createContext, Script } from 'node:vm';
import { Engine } from 'json-rules-engine';
import { InjectScript } from 'nestjs-fluid-script';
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
  callback: `
    const total = order.lines.reduce((sum, line) => sum + line.price * line.quantity * (line.quantity >= 3 ? 0.95 : 1), 0);
    return { total: Math.round(total * (order.customer.tier === 'gold' ? 0.9 : 1) * 100) / 100 };`,
  awaits: `
    const rate = await rates.of(order.customer.tier);
    let total = 0;
    for (const line of order.lines) total += line.price * line.quantity * (line.quantity >= 3 ? 0.95 : 1);
    return { total: Math.round(total * rate * 100) / 100 };`,
};
const HEADERS = { awaits: '\n * @Inject("RATES") Rates rates\n * @Timeout("2s")' };

/** It answers from memory, so that no wait hides what a run costs. */
const rates = { of: async (tier) => (tier === 'gold' ? 0.9 : 1) };

class Pricing {}
for (const [name, body] of Object.entries(RULES)) {
  Pricing.prototype[name] = new Function('rates', `return async function ({ order }) {${body}}`)(rates);
}

const files = Object.fromEntries(
  Object.entries(RULES).map(([name, body]) => [`${name}.js`, `/** @Param Order order${HEADERS[name] ?? ''} */${body}`]),
);

class Checkout {}
for (const name of Object.keys(RULES)) InjectScript(name)(Checkout.prototype, name);

/** The engine has no arithmetic, so it makes the rule's two decisions and JavaScript does the sums. */
function inRulesEngine() {
  const rule = (type, fact, operator, value) => ({ conditions: { all: [{ fact, operator, value }] }, event: { type } });
  const engine = new Engine([rule('bulk', 'most', 'greaterThanInclusive', 3), rule('gold', 'tier', 'equal', 'gold')]);
  return async ({ lines, customer }) => {
    const { events } = await engine.run({ most: Math.max(...lines.map((line) => line.quantity)), tier: customer.tier });
    const [bulk, gold] = ['bulk', 'gold'].map((wanted) => events.some(({ type }) => type === wanted));
    let total = 0;
    for (const line of lines) total += line.price * line.quantity * (bulk && line.quantity >= 3 ? 0.95 : 1);
    return { total: Math.round(total * (gold ? 0.9 : 1) * 100) / 100 };
  };
}

function inReusedContext() {
  const context = createContext({});
  const script = new Script(`(() => {${RULES.plain}})()`);
  return async (given) => {
    context.order = given;
    return script.runInContext(context);
  };
}

const providers = [Pricing, Checkout, { provide: 'RATES', useValue: rates }];
await withApp({ files, providers }, async ({ app, scripts }) => {
  const scope = { order, scripts, pricing: app.get(Pricing), checkout: app.get(Checkout) };
  Object.assign(scope, { engine: inRulesEngine(), context: inReusedContext() });
  // Each gets a loop of its own, as each caller in an app has a call site of its own.
  const contender = (call) =>
    new Function(
      `{ ${Object.keys(scope)} }`,
      `return async (count) => { let last; while (count-- > 0) last = await ${call}; return last; }`,
    )(scope);
  const contenders = { engine: contender('engine(order)'), context: contender('context(order)') };
  for (const name of Object.keys(RULES)) {
    contenders[`${name} method`] = contender(`pricing.${name}({ order })`);
    contenders[`${name} ScriptService.run`] = contender(`scripts.run('${name}', { order })`);
    contenders[`${name} @InjectScript`] = contender(`checkout.${name}({ order })`);
  }
  const { total } = await scope.pricing.plain({ order });
  for (const work of Object.values(contenders)) assert.equal((await work(1)).total, total);

  // A round must be long enough to hold its own garbage collections, or the median would leave them out.
  const times = await compare(contenders, {
    operations: 200_000,
    rounds: 31,
    warmUp: 3,
    fewer: { engine: 2000, context: 10_000 },
  });
  for (const way of ['ScriptService.run', '@InjectScript']) {
    report(`${way}, small rule`, times[`plain ${way}`], times['plain method'], 3);
    report(`${way}, small rule with call statements`, times[`calls ${way}`], times['calls method'], 3);
    report(`${way}, small rule with a callback`, times[`callback ${way}`], times['callback method'], 3);
    report(`${way}, rule that awaits, with @Timeout`, times[`awaits ${way}`], times['awaits method'], 5);
  }
  const ours = times['plain ScriptService.run'];
  report('The same rule in json-rules-engine, to the script', times.engine, ours, 15, { atLeast: true });
  report('The same rule in a reused vm context, to the script', times.context, ours, 15, { atLeast: true });
});
