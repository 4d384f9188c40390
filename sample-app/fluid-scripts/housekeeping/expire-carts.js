/**
 * @Name("ExpireCarts")
 * @Description("Close carts that were opened long ago and never ordered")
 * @Schedule("15 3 * * *", zone = "UTC")
 * @Param(min = 1) integer days = 30
 * @Inject CartsService carts
 */
const expired = await carts.expireOlderThan(days);
$LOG.info('Carts expired after {0} days: {1}', [days, expired]);
return expired;
