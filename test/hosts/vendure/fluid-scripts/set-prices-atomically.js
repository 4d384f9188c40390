/**
 * @Transactional
 * @Param number price
 * @Param boolean withTransaction
 * @Param boolean fails
 */
const prices = await $SCRIPTS.run('set-prices', { price, withTransaction });
if (fails) throw new Error(`Stopped after setting ${prices}`);
// Time for a subscriber that is told too early to read the old prices.
await new Promise((resolve) => setTimeout(resolve, 200));
return prices;
