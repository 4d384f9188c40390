/**
 * @Name("CountCarts")
 * @Description("Count the carts of each status")
 * @Metric(name = "shop_carts", help = "Carts by status")
 * @RolesAllowed({"script-admin", "script-operator"})
 * @Inject Repository<Cart> carts
 */
const statuses = /** @type {const} */ (['open', 'ordered', 'expired']);
return Promise.all(statuses.map(async (status) => ({ status, value: await carts.countBy({ status }) })));
