/**
 * @Name("GrantPoints")
 * @Description("Give customers loyalty points as a goodwill gesture")
 * @Transactional
 * @RolesAllowed({"script-admin", "script-operator"})
 * @RequiresApproval(dryRun = true)
 * @Param integer[] customerIds
 * @Param(min = 1, max = 10000, description = "For each customer") integer points
 * @Inject CustomersService customers
 */
const rows = [];
for (const id of new Set(customerIds)) {
  // An unknown customer fails the run, and the transaction takes back the points already given.
  const { loyaltyPoints: before } = await customers.get(id);
  await customers.addLoyaltyPoints(id, points);
  rows.push({ id, before, after: before + points });
}
$LOG.info('Points given: {0}', [points * rows.length]);
return rows;
