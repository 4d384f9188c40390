/** What a generator writes. `id` is the name in letters, digits and underscores. */
export type Kind = (id: string) => { annotations: string[]; body: string; act: string; expectation: string };

const logs = (message: string): string => `expect(logs[0]?.message).toBe('${message}');`;

export const KINDS = {
  script: () => ({
    annotations: ['@Description("Greet someone")', '@Param string who = "world"'],
    body: 'return `Hello, ${who}`;',
    act: "const { result } = await script.run({ who: 'Nest' });",
    expectation: "expect(result).toBe('Hello, Nest');",
  }),
  startup: () => ({
    annotations: ['@Description("Prepare the app before it listens")', '@Startup(order = 10)'],
    body: "$LOG.info('Ready');",
    act: "const { logs } = await script.fire('startup');",
    expectation: logs('Ready'),
  }),
  schedule: () => ({
    annotations: ['@Description("Do a chore each night")', '@Schedule("0 3 * * *", zone = "UTC")'],
    body: "$LOG.info('Done');",
    act: "const { logs } = await script.fire('schedule');",
    expectation: logs('Done'),
  }),
  observer: () => ({
    annotations: ['@Description("React to an event")', '@Observes("order.placed") any order'],
    body: "$LOG.info('Order {0} was placed', [order.id]);",
    act: "const { logs } = await script.emit('order.placed', { id: 7 });",
    expectation: logs('Order 7 was placed'),
  }),
  task: () => ({
    annotations: [
      '@Description("Clean up old records")',
      '@RolesAllowed({"script-admin", "script-operator"})',
      '@Transactional',
      '@Param(min = 1, description = "Keep what is newer than this") integer days = 30',
    ],
    body: "$LOG.info('Cleaning up what is older than {0} days', [days]);",
    act: 'const { logs } = await script.run({ days: 7 });',
    expectation: logs('Cleaning up what is older than 7 days'),
  }),
  csv: () => ({
    annotations: [
      '@Description("Import a price list")',
      '@RolesAllowed({"script-admin", "script-operator"})',
      '@Param(columns = {"sku", "price: decimal", "note?"}) Csv rows',
    ],
    body: "await $RUN.each(rows, ({ sku, price }) => $LOG.info('{0} costs {1}', [sku, price]));",
    act: "const { logs } = await script.run({ rows: 'SKU;Price;Note\\nMUG;12,50;' });",
    expectation: logs('MUG costs 12.50'),
  }),
  rule: () => ({
    annotations: ['@Description("The discount on an order")', '@Overridable', '@Param(min = 0) number total'],
    body: 'return total >= 100 ? total / 10 : 0;',
    act: 'const { result } = await script.run({ total: 200 });',
    expectation: 'expect(result).toBe(20);',
  }),
  metric: (id) => ({
    annotations: [`@Metric(name = "app_${id}", help = "Seconds since the process started")`],
    body: 'return process.uptime();',
    act: "const { result } = await script.fire<number>('metric');",
    expectation: 'expect(result).toBeGreaterThan(0);',
  }),
} satisfies Record<string, Kind>;
