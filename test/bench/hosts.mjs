import { fork } from 'node:child_process';
import { once } from 'node:events';

/** Starts `host-app.mjs`, with the module if the settings have an `appLibrary`. */
export async function startHost(settings) {
  const child = fork(new URL('host-app.mjs', import.meta.url), [JSON.stringify(settings)]);
  const [facts] = await once(child, 'message');
  const emit = (count) => (child.send(count), once(child, 'message'));
  const stop = () => (child.disconnect(), once(child, 'exit'));
  return { ...facts, emit, stop };
}

/** A typed script of 40 lines, of which every tenth has a schedule and every tenth observes an event. */
export function typicalScript(n) {
  const trigger = [`@Schedule("${n % 60} 3 * * *")`, `@Observes("order.step${n}")`][n % 10] ?? '@Tags({"orders"})';
  const step = (index) => `function rate${index}(amount: number, tier: string): number {
  if (tier === 'gold' && amount > ${n + index}) return 0.9;
  return amount > 1000 ? 0.95 : 1;
}
`;
  return `/**
 * @Description("Reprice the orders of group ${n}")
 * ${trigger}
 * @Param(min = 1) integer days = 30
 * @Inject("PRICES") Prices prices
 * @Inject Repository<Order> orders
 */
interface Line { id: number; total: number }

${[1, 2, 3, 4].map(step).join('\n')}
const lines: Line[] = [];
for (const order of await orders.find({ take: days })) {
  const amount = await prices.totalOf(order.id);
  const total = amount * rate1(amount, order.tier) * rate2(amount, order.tier);
  if (total !== amount) {
    lines.push({ id: order.id, total: Math.round(total * 100) / 100 });
  }
}
$LOG.info('Repriced {0} orders', [lines.length]);
return lines;
`;
}

export const typicalLibrary = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`script${n}.ts`, typicalScript(n)]));
