/**
 * @Name("AwardPoints")
 * @Description("Give a loyalty point for every 100 cents spent")
 * @import shop.orders.OrderPlaced
 * @Observes OrderPlaced event
 * @Inject CustomersService customers
 */
const { id, customerId, totalCents } = event.order;
const points = Math.floor(totalCents / 100);
await customers.addLoyaltyPoints(customerId, points);
$LOG.info('Order {0} earned customer {1} {2} points', [id, customerId, points]);
