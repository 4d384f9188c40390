/**
 * @Name("ImportPrices")
 * @Description("Set prices from a spreadsheet")
 * @Transactional
 * @RolesAllowed({"script-admin", "script-operator"})
 * @Param(columns = {"sku", "priceCents: integer"}) Csv rows
 * @Inject ProductsService products
 */
const changes = [];
for (const { sku, priceCents: newCents } of rows) {
  if (newCents < 1) throw new Error(`${sku} would cost nothing. Correct its price, or remove its row.`);
  const { name, priceCents: oldCents } = await products.get(sku);
  await products.setPrice(sku, newCents);
  changes.push({ sku, name, oldCents, newCents });
}
return changes;
