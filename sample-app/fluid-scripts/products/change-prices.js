/**
 * @Name("ChangePrices")
 * @Description("Raise or lower prices by a percentage: those of the listed products, or else all")
 * @Transactional
 * @RolesAllowed({"script-admin", "script-operator"})
 * @Param(min = -90, max = 100) number percent
 * @Param string[] skus?
 * @Param(min = 1) integer roundToCents = 1
 * @Inject ProductsService products
 */
const chosen = skus ? await Promise.all([...new Set(skus)].map((sku) => products.get(sku))) : await products.list();

const rows = [];
for (const { sku, name, priceCents: oldCents } of chosen) {
  const newCents = Math.round((oldCents * (100 + percent)) / (100 * roundToCents)) * roundToCents;
  // The transaction takes back the prices that were already changed.
  if (newCents === 0) throw new Error(`${sku} would cost nothing. Lower roundToCents, or leave it out of skus.`);
  await products.setPrice(sku, newCents);
  rows.push({ sku, name, oldCents, newCents });
}
return rows;
