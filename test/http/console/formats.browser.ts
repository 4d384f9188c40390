import { expect, test } from 'vitest';
import { button, write } from './authoring.js';
import { expectAccessible, openConsole, shot } from './support.js';

const ID = '1909000000000000123';
const source = `/**
 * @Param(format = "day", min = "2026-01-01") string due = "2026-03-01"
 * @Param(format = "decimal", min = "0.01") string price
 * @Param(format = "bigint", max = "${ID}") string orderId
 * @Param(format = "day") string[] holidays?
 * @Param number weight?
 * @Param any extra?
 */
return 1;`;

test.each(['tasks/Invoice', 'scratch'])('the form of %s sends exact text, and rounds nothing', async (place) => {
  const browser = { timezoneId: 'America/Los_Angeles' };
  const { page, call } = await openConsole({ app: { 'Invoice.js': source }, hash: `#/${place}`, browser });
  if (place === 'scratch') await write(page, source);
  const submit = async (values) => {
    for (const [label, text] of Object.entries(values)) await page.getByLabel(new RegExp(`^${label}`)).fill(text);
    await button(page, 'Dry run').click();
  };
  const runs = async () => (await call('admin', 'GET', 'api/runs')).body.items;
  expect(await page.getByLabel('Due', { exact: true }).inputValue()).toBe('2026-03-01');

  await submit({
    Due: '2025-12-31',
    Price: '19,90',
    'Order id': '1909000000000000124',
    Holidays: '2026-12-25\n2026-02-30',
    Weight: ID,
    Extra: `{"id": ${ID}}`,
  });
  for (const message of [
    'Enter a day no earlier than 2026-01-01.',
    'Enter a number, such as 12 or 0.5.',
    `Enter a whole number of at most ${ID}.`,
    'Line 2: Enter a complete date that is in the calendar.',
    'This has too many digits',
    'A number here has too many digits',
  ])
    await page.getByText(message).waitFor();
  await expectAccessible(page);
  await shot(page, `formats-${place.split('/')[0]}`);
  expect(await runs()).toEqual([]);

  const price = '0.12345678901234567890';
  await submit({
    Due: '2026-01-01',
    Price: ` ${price} `,
    'Order id': ID,
    Holidays: '2026-12-25',
    Weight: '',
    Extra: '',
  });
  await expect.poll(runs).toHaveLength(1);
  const { params } = (await call('admin', 'GET', `api/runs/${(await runs())[0].id}`)).body;
  expect(params).toEqual({ due: '2026-01-01', price, orderId: ID, holidays: ['2026-12-25'] });
});
