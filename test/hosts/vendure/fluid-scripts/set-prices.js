/**
 * @Inject ProductVariantService variants
 * @Inject RequestContextService contexts
 * @Inject TransactionalConnection connection
 * @Param number price
 * @Param boolean withTransaction
 */
async function setPrices(ctx) {
  const { items } = await variants.findAll(ctx);
  const prices = items.map(({ id }) => ({ id, price }));
  return (await variants.update(ctx, prices)).map((variant) => variant.price);
}

const ctx = await contexts.create({ apiType: 'admin' });
return withTransaction ? connection.withTransaction(ctx, setPrices) : setPrices(ctx);
